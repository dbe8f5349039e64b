#include "tools/ctl/assets.h"

#include <string.h>

const struct asset *
asset_find(const char *path)
{
    const struct asset *asset = assets;
    while (asset->path && strcmp(asset->path, path) != 0) {
        asset++;
    }
    return asset->path ? asset : NULL;
}
