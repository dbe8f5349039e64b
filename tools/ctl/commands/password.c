/* lightpathctl password: lets a client log in to the T-API gateway. */
#include <errno.h>
#include <grp.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "proto/util/xalloc.h"
#include "tools/client/password.h"
#include "tools/client/site.h"
#include "tools/common/terminal.h"
#include "tools/ctl/files.h"
#include "tools/ctl/invocation.h"

/* The user and the group of the installed gateway. */
#define GATEWAY_USER "lightpath-tapi"

static struct termios echoing;

/* Reads a line of stdin, without its end. */
static struct error *
read_line(char password[PASSWORD_MAX_BYTES + 2])
{
    size_t length = 0;
    int c;
    while ((c = getchar()) != EOF && c != '\n'
           && length <= PASSWORD_MAX_BYTES) {
        password[length++] = (char) c;
    }
    if (c == '\n' && length && password[length - 1] == '\r') {
        length--;
    }
    password[length] = '\0';

    if (!length || length > PASSWORD_MAX_BYTES) {
        return misuse("a password has 1 to %d bytes", PASSWORD_MAX_BYTES);
    }
    for (size_t i = 0; i < length; i++) {
        if ((unsigned char) password[i] < ' ' || password[i] == '\x7f') {
            return misuse("a password has no control characters");
        }
    }
    return NULL;
}

static void
restore_echo_and_die(int number)
{
    tcsetattr(STDIN_FILENO, TCSAFLUSH, &echoing);
    signal(number, SIG_DFL);
    raise(number);
}

static struct error *
prompt(const char *question, char password[PASSWORD_MAX_BYTES + 2])
{
    struct termios silent = echoing;
    silent.c_lflag = (silent.c_lflag & ~(tcflag_t) ECHO) | ECHONL;
    signal(SIGINT, restore_echo_and_die);
    signal(SIGTERM, restore_echo_and_die);
    tcsetattr(STDIN_FILENO, TCSANOW, &silent);
    fputs(question, stderr);
    struct error *error = read_line(password);
    tcsetattr(STDIN_FILENO, error ? TCSAFLUSH : TCSANOW, &echoing);
    return error;
}

/* Reads the password, twice if from a terminal, and returns only its hash. */
static struct error *
read_and_hash(char **hash)
{
    char password[PASSWORD_MAX_BYTES + 2], again[PASSWORD_MAX_BYTES + 2];
    struct error *error;
    if (tcgetattr(STDIN_FILENO, &echoing) != 0) {
        error = read_line(password);
    } else {
        error = prompt("New password: ", password);
        error = error ? error : prompt("The same again: ", again);
        if (!error && strcmp(password, again) != 0) {
            error = misuse("the two passwords differ");
        }
    }
    error = error ? error : password_hash(password, hash);
    explicit_bzero(password, sizeof password);
    explicit_bzero(again, sizeof again);
    return error;
}

static struct error *
check_client(const struct site *site, const char *name, struct stat *key)
{
    const struct config *config = site->config;
    char *path = xasprintf("%s/pki/%s.key", site->dir, name);
    struct error *error = NULL;
    if (config_role(config, name) == ROLE_NONE) {
        error = misuse("%s does not list the client %s; \"lightpathctl cert %s "
                       "--role controller\" adds one",
                       config->path, name, name);
    } else if (stat(path, key) != 0) {
        error = misuse("the gateway would need %s: %s", path, strerror(errno));
    }
    free(path);
    return error;
}

static void
warn_if_unreadable(const struct site *site, const char *name,
                   const struct stat *key)
{
    const struct group *group = getgrnam(GATEWAY_USER);
    if (group && strcmp(site->dir, SITE_INSTALLED_DIR) == 0
        && (key->st_gid != group->gr_gid || !(key->st_mode & S_IRGRP))) {
        terminal_warn("warning: the gateway's service cannot read pki/%s.key "
                      "and %s" PASSWORD_SUFFIX
                      "; give both to the group " GATEWAY_USER
                      ", with mode 640",
                      name, name);
    }
}

/* Whoever may read the client's key may read its hash, and nobody else. */
static struct error *
set_password(const struct site *site, const char *name, const char *path)
{
    struct stat key = {0};
    char *hash = NULL;
    struct error *error = check_client(site, name, &key);
    error = error ? error : read_and_hash(&hash);
    if (error) {
        return error;
    }

    struct buffer line = {0};
    buffer_printf(&line, "%s\n", hash);
    struct files files;
    files_begin(&files);
    if (files_exists(path)) {
        files_replace(&files, path, &line);
    } else {
        umask(0);
        files_add(&files, path, &line,
                  (struct access){key.st_mode & 0640, key.st_uid, key.st_gid});
    }
    error = files_finish(&files);
    if (!error) {
        terminal_say("Set the password of %s.", name);
        warn_if_unreadable(site, name, &key);
    }
    buffer_free(&line);
    free(hash);
    return error;
}

static struct error *
remove_password(const char *name, const char *path)
{
    if (unlink(path) != 0 && errno != ENOENT) {
        return failure("cannot remove %s: %s", path, strerror(errno));
    }
    terminal_say("%s has no password.", name);
    return NULL;
}

static struct error *
run_password(const struct invocation *invocation)
{
    const char *name = invocation->options.operands[0];
    if (!site_is_key_name(name)) {
        return misuse("\"%s\" cannot name a client's key in pki/", name);
    }

    struct site site;
    struct error *error = site_open(&invocation->options, &site);
    if (!error) {
        char *path = password_path(site.dir, name);
        error = invocation_has(invocation, "remove")
                    ? remove_password(name, path)
                    : set_password(&site, name, path);
        free(path);
    }
    site_close(&site);
    return error;
}

static const struct flag password_flags[] = {
    {"remove", NULL, "take the password away instead", 0},
    {0},
};

const struct command password_command = {
    .name = "password",
    .operands = "NAME",
    .summary = "set the password with which a client uses the T-API gateway",
    .examples = "password onos\n"
                "password onos < secret.txt\n"
                "password onos --remove",
    .flags = password_flags,
    .groups = FLAGS_SITE,
    .run = run_password,
};
