/* lightpathctl restore: loads a backup through the daemon or, if none runs,
 * with "lightpathd --restore".
 *
 * A daemon starts on its network file if that fits the lightpaths, so the
 * backup's network must also become that file, or a restart would undo it. */
#include <errno.h>
#include <grp.h>
#include <libgen.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "proto/json/writer.h"
#include "proto/rpc/limits.h"
#include "proto/util/format.h"
#include "proto/util/xalloc.h"
#include "tools/client/rpc.h"
#include "tools/common/terminal.h"
#include "tools/ctl/files.h"
#include "tools/ctl/run_method.h"

/* Even with each byte escaped as \u0000, a chunk fits a message. */
#define CHUNK_BYTES 40960

struct restore {
    const struct invocation *invocation;
    const char *path;
    struct buffer backup;
    json_t *header;
    struct buffer network_text;
    struct client *client;
};

/* Checks how the file begins; the rest is for the daemon to judge. */
static struct error *
read_head(struct restore *restore)
{
    const char *text = restore->backup.data;
    restore->header = json_loads(text, JSON_DISABLE_EOF_CHECK, NULL);
    if (strcmp(rpc_string(restore->header, "format"), "lightpathd-backup")
        != 0) {
        return misuse("%s is not a backup of lightpathd", restore->path);
    }

    double version = rpc_number(restore->header, "version");
    if (version < FORMAT_FIRST || version > FORMAT_NEWEST) {
        return misuse("%s is a backup of version %.0f; this program reads "
                      "versions up to %d",
                      restore->path, version, FORMAT_NEWEST);
    }

    json_t *record =
        json_loads(strchrnul(text, '\n'), JSON_DISABLE_EOF_CHECK, NULL);
    const json_t *value = json_object_get(record, "value");
    struct buffer compact = {0};
    json_add_tree(&compact, value ? value : json_null());
    json_decref(record);

    struct network *network;
    struct error *error =
        network_parse(compact.data, compact.length, "its network", &network);
    if (!error) {
        network_format(network, true, &restore->network_text);
        network_unref(network);
    }
    buffer_free(&compact);
    return error_wrap(error, "%s is damaged", restore->path);
}

static struct error *
send_pieces(struct restore *restore)
{
    const struct buffer *backup = &restore->backup;
    struct error *error = NULL;
    for (size_t offset = 0, end; offset < backup->length && !error;
         offset = end) {
        end = offset + CHUNK_BYTES;
        end = end < backup->length ? end : backup->length;
        for (int i = 0; i < 3 && (backup->data[end] & 0xc0) == 0x80; i++) {
            end--;
        }

        bool last = end == backup->length;
        json_t *params =
            json_pack("{sIss%sb}", "offset", (json_int_t) offset, "data",
                      backup->data + offset, end - offset, "last", last);
        json_t *result = NULL;
        if (!params) {
            error = misuse("%s is damaged: it is not UTF-8", restore->path);
        } else if (last) {
            error = run_method_on(restore->client, restore->invocation,
                                  METHOD_DAEMON_RESTORE, params);
        } else {
            error = client_call(restore->client,
                                methods[METHOD_DAEMON_RESTORE].name, params,
                                &result);
        }
        json_decref(result);
    }
    return error;
}

/* Returns the lightpathd that was built or installed with this program. */
static char *
find_daemon(void)
{
    static const char *const places[] = {".", "../sbin"};
    char *self = realpath("/proc/self/exe", NULL);
    const char *dir = self ? dirname(self) : NULL;
    for (size_t i = 0; dir && i < ARRAY_SIZE(places); i++) {
        char *path = xasprintf("%s/%s/lightpathd", dir, places[i]);
        if (access(path, X_OK) == 0) {
            free(self);
            return path;
        }
        free(path);
    }
    free(self);
    return xstrdup(SBINDIR "/lightpathd");
}

/* In the child.  Root becomes the owner of the state, or the daemon could not
 * use what it leaves there.  That user may be unable to read the backup, and
 * stdin cannot be read twice, so then it goes through a file in memory. */
static void
exec_daemon(const struct restore *restore, const char *program)
{
    const struct config *config = client_site(restore->client)->config;
    struct stat state;
    bool descend =
        geteuid() == 0 && stat(config->state, &state) == 0 && state.st_uid != 0;

    const char *path = restore->path;
    if (descend || strcmp(path, "-") == 0) {
        int fd = memfd_create("backup", 0);
        if (fd < 0 || !files_write(fd, &restore->backup)
            || dup2(fd, STDIN_FILENO) < 0) {
            return;
        }
        path = "/dev/stdin";
    }
    if (descend
        && (setgroups(0, NULL) || setgid(state.st_gid)
            || setuid(state.st_uid))) {
        return;
    }
    dup2(STDERR_FILENO, STDOUT_FILENO);
    execl(program, "lightpathd", "-c", config->path, "--restore", path, NULL);
}

static struct error *
restore_offline(const struct restore *restore)
{
    char *program = find_daemon();
    pid_t child = fork();
    if (child == 0) {
        exec_daemon(restore, program);
        terminal_warn("cannot run %s: %s", program, strerror(errno));
        _exit(EXIT_FAILURE);
    }
    free(program);

    int status;
    if (child < 0 || waitpid(child, &status, 0) < 0) {
        return failure("cannot run lightpathd: %s", strerror(errno));
    }
    if (status != 0) {
        return failure("%s was not restored", restore->path);
    }

    if (invocation_has(restore->invocation, "json")) {
        terminal_json(restore->header);
    } else {
        terminal_say("Restored %s. No daemon is running; start it now.",
                     restore->path);
    }
    return NULL;
}

static struct error *
load_backup(struct restore *restore)
{
    json_t *status;
    client_skip_start_wait(restore->client);
    struct error *error = client_call(
        restore->client, methods[METHOD_DAEMON_STATUS].name, NULL, &status);
    json_decref(status);
    if (!error) {
        return send_pieces(restore);
    }
    if (error->reason != CLIENT_UNREACHABLE
        || invocation_has(restore->invocation, "server")) {
        return error;
    }
    error_destroy(error);
    return restore_offline(restore);
}

static struct error *
replace_network(const struct restore *restore, const char *path,
                const struct buffer *old)
{
    char *kept = xasprintf("%s.old", path);
    for (unsigned n = 2; files_exists(kept); n++) {
        free(kept);
        kept = xasprintf("%s.old%u", path, n);
    }

    struct stat status;
    struct files files;
    files_begin(&files);
    files_add(&files, kept, old,
              ACCESS_MODE(stat(path, &status) ? 0600 : status.st_mode & 0666));
    files_replace(&files, path, &restore->network_text);
    struct error *error = files_finish(&files);
    if (!error) {
        terminal_warn("%s is now the backup's network; the old one is %s", path,
                      kept);
    }
    free(kept);
    return error;
}

static struct error *
install_network(const struct restore *restore)
{
    const struct config *config = client_site(restore->client)->config;
    if (invocation_has(restore->invocation, "server")
        && !client_peer_is_own(restore->client)) {
        terminal_warn("no file here is changed, as %s does not name %s; before "
                      "that daemon restarts or reloads, save its "
                      "\"lightpathctl call network.get\" as its network file",
                      config->path, client_peer(restore->client));
        return NULL;
    }

    bool local = files_exists(config->network);
    if (!local || config->n_etcd_endpoints) {
        terminal_warn("before a daemon on another machine restarts or reloads, "
                      "save \"lightpathctl call network.get\" as its network "
                      "file");
    }
    if (!local) {
        return NULL;
    }

    struct buffer old = {0};
    struct error *error = files_read(config->network, BACKUP_MAX_BYTES, &old);
    if (!error && strcmp(old.data, restore->network_text.data) != 0) {
        error = replace_network(restore, config->network, &old);
    }
    buffer_free(&old);
    return error_wrap(error, "the backup is restored, but before a restart you "
                             "must save \"lightpathctl call network.get\" as "
                             "the network file");
}

static struct error *
run_restore(const struct invocation *invocation)
{
    struct restore restore = {.invocation = invocation,
                              .path = invocation->options.operands[0]};
    struct error *error = client_create(&invocation->options, &restore.client);
    if (!error) {
        error = files_read(restore.path, BACKUP_MAX_BYTES, &restore.backup);
    }
    error = error ? error : read_head(&restore);
    error = error ? error : load_backup(&restore);
    error = error ? error : install_network(&restore);

    client_destroy(restore.client);
    json_decref(restore.header);
    buffer_free(&restore.backup);
    buffer_free(&restore.network_text);
    return error;
}

const struct command restore_command = {
    .name = "restore",
    .operands = "FILE",
    .summary = "bring a backup back into a site that has no lightpaths",
    .examples = "restore monday.backup\n"
                "restore - < monday.backup",
    .groups = FLAGS_CALL,
    .run = run_restore,
};
