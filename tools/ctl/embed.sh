#!/bin/sh
# Usage: embed.sh DIRECTORY FILE...
# Writes the table that tools/ctl/assets.h declares, as C, on stdout.
set -eu
cd "$1"
shift

echo '#include "tools/ctl/assets.h"'
echo 'const struct asset assets[] = {'
for file; do
    bytes=$(od -An -v -to1 "$file")
    echo "{\"$file\","
    echo "$bytes" | sed 's/ /\\/g; s/.*/"&"/'
    echo ", $(wc -c < "$file")},"
done
echo '{0}};'
