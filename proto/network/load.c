/* Loads the network file for the daemon, which takes no other format. */
#include "proto/network/detect.h"
#include "proto/network/equip.h"
#include "proto/network/reader.h"
#include "proto/util/text.h"

static struct error *
read_and_equip(const char *text, size_t length, const char *origin,
               const struct network *previous, struct network **network)
{
    struct network_reading reading = {.previous = previous};
    struct error *error = network_read(text, length, origin, &reading, network);
    if (!error && (error = network_equip(*network, origin))) {
        network_unref(*network);
        *network = NULL;
    }
    return error;
}

struct error *
network_parse(const char *text, size_t length, const char *origin,
              struct network **network)
{
    return read_and_equip(text, length, origin, NULL, network);
}

/* Returns 'error', or a better one if 'text' is not a network file at all. */
static struct error *
explain(const char *path, const struct buffer *text, struct error *error)
{
    if (!text->data[strspn(text->data, " \t\n")]) {
        error_destroy(error);
        return error_new(REASON_INVALID_PARAMS, "%s: the file is empty", path);
    }

    enum format format = format_detect(text->data, text->length);
    if (format == FORMAT_NATIVE) {
        return error;
    }
    error_destroy(error);
    if (!format_is_network(format)) {
        return format_refusal(format, path);
    }
    return error_new(REASON_INVALID_PARAMS,
                     "%s:1: this is not a lightpathd network file but %s%s; "
                     "convert it with: lightpathctl convert %s > NEW.json",
                     path, format == FORMAT_TABLE ? "perhaps " : "",
                     format_title(format), path);
}

struct error *
network_reload(const char *path, const struct network *previous,
               struct network **network)
{
    struct buffer text = {0};
    size_t guessed_line;

    *network = NULL;
    struct error *error =
        text_load_guessing(path, NULL, NETWORK_MAX_BYTES, &text, &guessed_line);
    if (error) {
        return error;
    }

    error = read_and_equip(text.data, text.length, path, previous, network);
    if (error) {
        error = explain(path, &text, error);
    } else if (guessed_line) {
        network_warn(
            *network,
            "%s:%zu: not UTF-8, so read as Windows-1252; if names look wrong, "
            "use lightpathctl convert --encoding",
            path, guessed_line);
    }
    buffer_free(&text);
    return error;
}

struct error *
network_load(const char *path, struct network **network)
{
    return network_reload(path, NULL, network);
}
