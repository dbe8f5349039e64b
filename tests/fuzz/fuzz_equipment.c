/* The file that --equipment names, in each of its formats, and then the optical
 * figures of a network that is read with it.  The input is the equipment, the
 * network and the side file "side.json", with a form feed between them. */
#include <stdio.h>
#include <unistd.h>

#include "tests/fuzz/network_check.h"

static char directory[] = "/tmp/fuzz_equipment.XXXXXX";
static char library[64], side[64];

static void
remove_files(void)
{
    unlink(library);
    unlink(side);
    rmdir(directory);
}

static void
make_directory(void)
{
    if (!mkdtemp(directory) || atexit(remove_files)) {
        abort();
    }
    (void) snprintf(library, sizeof library, "%s/library.json", directory);
    (void) snprintf(side, sizeof side, "%s/side.json", directory);
}

/* Returns the length of the next part, and moves 'data' and 'size' past it. */
static size_t
next_part(const uint8_t **data, size_t *size)
{
    const uint8_t *end = memchr(*data, '\f', *size);
    size_t length = end ? (size_t) (end - *data) : *size;
    size_t taken = end ? length + 1 : length;
    *data += taken;
    *size -= taken;
    return length;
}

static void
save(const char *path, const uint8_t *data, size_t size)
{
    FILE *file = fopen(path, "w");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file)) {
        abort();
    }
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct import_options *options = import_options_create();
    struct buffer text = {0}, report = {0};
    struct network *network = NULL;

    if (!*library) {
        make_directory();
    }
    const uint8_t *part = data;
    save(library, part, next_part(&data, &size));
    part = data;
    size_t length = next_part(&data, &size);
    save(side, data, size);

    if (import_options_set(options, "equipment", library)) {
        abort();
    }
    if (decode(part, length, &text)) {
        error_destroy(import_bytes(text.data, text.length, "input", options,
                                   &report, &network));
    }
    if (network) {
        check_fixed_point(network);
    }
    network_unref(network);
    buffer_free(&report);
    buffer_free(&text);
    import_options_destroy(options);
    return 0;
}
