/* Files that are built into the program, by embed.sh. */
#ifndef TOOLS_CTL_ASSETS_H
#define TOOLS_CTL_ASSETS_H

#include <stddef.h>

struct asset {
    const char *path; /* From the top of the source tree. */
    const char *data; /* A NUL follows it. */
    size_t length;
};

/* Ended by a row of zeros. */
extern const struct asset assets[];

/* Returns NULL if there is none with that path. */
const struct asset *asset_find(const char *path);

#endif
