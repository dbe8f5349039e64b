/* lightpathctl backup. */
#include "proto/util/xalloc.h"
#include "tools/client/client.h"
#include "tools/client/rpc.h"
#include "tools/common/terminal.h"
#include "tools/ctl/files.h"
#include "tools/ctl/invocation.h"

static struct error *
fetch(struct client *client, struct buffer *backup)
{
    struct error *error = NULL;
    for (json_int_t offset = 0; offset >= 0;) {
        json_t *chunk;
        error =
            client_call(client, methods[METHOD_DAEMON_BACKUP].name,
                        xcheck(json_pack("{sI}", "offset", offset)), &chunk);
        buffer_puts(backup, rpc_string(chunk, "data"));
        const json_t *next = json_object_get(chunk, "next");
        offset = json_is_integer(next) ? json_integer_value(next) : -1;
        json_decref(chunk);
    }
    return error;
}

static struct error *
save(const struct invocation *invocation, const struct buffer *backup)
{
    const char *path = invocation->options.operands[0];
    struct files files;
    files_begin(&files);
    if (invocation_has(invocation, "force") && files_exists(path)) {
        files_replace(&files, path, backup);
    } else {
        files_add(&files, path, backup, ACCESS_MODE(0600));
    }
    struct error *error = files_finish(&files);
    if (error) {
        return error;
    }

    json_t *header = json_loads(backup->data, JSON_DISABLE_EOF_CHECK, NULL);
    double n = rpc_number(header, "lightpaths");
    if (invocation_has(invocation, "json")) {
        terminal_json(header ? header : json_null());
    } else {
        terminal_say("Saved %.0f lightpath%s at revision %.0f in %s.", n,
                     n == 1 ? "" : "s", rpc_number(header, "revision"), path);
    }
    json_decref(header);
    return NULL;
}

static struct error *
run_backup(const struct invocation *invocation)
{
    const char *path = invocation->options.operands[0];
    bool to_stdout = strcmp(path, "-") == 0;
    if (!to_stdout && files_exists(path)
        && !invocation_has(invocation, "force")) {
        return misuse("%s already exists; --force replaces it", path);
    }

    struct client *client;
    struct buffer backup = {0};
    struct error *error = client_create(&invocation->options, &client);
    error = error ? error : fetch(client, &backup);
    if (!error && to_stdout) {
        fputs(backup.data, stdout);
    } else if (!error) {
        error = save(invocation, &backup);
    }
    buffer_free(&backup);
    client_destroy(client);
    return error;
}

const struct command backup_command = {
    .name = "backup",
    .operands = "FILE",
    .summary = "save a consistent copy of the running daemon's state",
    .examples = "backup monday.backup\n"
                "backup - | gzip > monday.backup.gz",
    .flags =
        (const struct flag[]){
            {"force", NULL, "replace FILE, once the new copy is whole", 0},
            {0},
        },
    .groups = FLAGS_CALL,
    .run = run_backup,
};
