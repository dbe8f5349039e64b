#include "proto/import/input.h"

#include "proto/util/text.h"

static struct error *
decode(struct draft *draft, struct input *input)
{
    if (workbook_recognise(&input->text)) {
        return workbook_open(&input->text, draft->path, &input->workbook);
    }

    size_t line;
    struct error *error =
        text_decode(&input->text, draft->path, draft->options->encoding, &line);
    if (error) {
        return error;
    }
    if (line) {
        draft_warn(draft,
                   "%s:%zu is not UTF-8, so the file is read as Windows-1252 "
                   "(--encoding overrides)",
                   draft->path, line);
    }
    if (!input->text.data[strspn(input->text.data, " \t\n")]) {
        return error_new(REASON_INVALID_PARAMS, "%s: the file is empty",
                         draft->path);
    }
    return NULL;
}

struct error *
input_load(struct draft *draft, struct input *input)
{
    struct error *error = NULL;
    if (!input->text.data) {
        error = text_read_bytes(draft->path, NETWORK_MAX_BYTES, &input->text);
    }
    return error ? error : decode(draft, input);
}

void
input_clear(struct input *input)
{
    workbook_close(input->workbook);
    buffer_free(&input->text);
    input->workbook = NULL;
}
