/* The formats of stores and backups.  Release 0.1.0 reads only the first, so a
 * store stays in that until it takes a record that 0.1.0 would misread. */
#ifndef PROTO_UTIL_FORMAT_H
#define PROTO_UTIL_FORMAT_H

enum {
    FORMAT_FIRST = 1,
    FORMAT_NEWEST = 2,
};

#endif
