#include "daemon/state/lightpath_json.h"

#include "proto/rpc/answer.h"

static void
write_text(struct json_writer *w, const char *key, const char *text)
{
    json_write_raw(w, key, text, strlen(text));
}

void
lightpath_json_format(const struct lightpath_data *data,
                      const struct network *network, unsigned broken,
                      bool short_of_margin, struct buffer *out)
{
    struct json_writer w = {.out = out};

    json_write_object(&w, NULL);
    json_write_string(&w, "name", data->name);
    json_write_string(&w, "owner", data->owner);
    json_write_string(
        &w, "state", lightpath_state_names[lightpath_data_state(data, broken)]);
    json_write_string(&w, "source", data->source);
    json_write_string(&w, "target", data->target);
    answer_write_cost(&w, data->cost, data->optimal, data->lower_bound,
                      data->algorithm);
    if (data->mode) {
        json_write_string(&w, "mode", data->mode);
        json_write_integer(&w, "carriers", data->carriers);
    }
    if (short_of_margin) {
        json_write_boolean(&w, "short_of_margin", true);
    }
    if (data->n_missing_paths) {
        json_write_integer(&w, "missing_paths", data->n_missing_paths);
    }
    json_write_integer(&w, "revision", (int64_t) data->revision);
    if (data->expires_ms) {
        json_write_integer(&w, "expires_ms", data->expires_ms);
    }

    json_write_array(&w, "paths");
    for (unsigned i = 0; i < data->n_paths; i++) {
        if (data->orphaned_paths[i]) {
            write_text(&w, NULL, data->orphaned_paths[i]);
            continue;
        }
        json_write_object(&w, NULL);
        answer_write_path(&w, network, &data->paths[i]);
        answer_write_segments(&w, network, &data->paths[i],
                              data->asks.bidirectional, data->asks.margin_db);
        if (broken & (1U << i)) {
            json_write_boolean(&w, "broken", true);
        }
        json_write_end(&w);
    }
    json_write_end(&w);

    if (data->shared) {
        write_text(&w, "shared", data->shared);
    }
    if (data->moves) {
        write_text(&w, "moves", data->moves);
    }
    write_text(&w, "request", data->request);
    if (data->resolved) {
        write_text(&w, "resolved", data->resolved);
    }
    json_write_end(&w);
}

unsigned
lightpath_json_store_format(const struct lightpath_data *data)
{
    bool is_new = data->asks.needs_format_2 || data->mode || data->moves
                  || data->n_missing_paths || data->off_grid;
    return is_new ? 2 : 1;
}
