#include "tools/ctl/command.h"

#include "proto/import/import.h"
#include "proto/util/xalloc.h"

const struct command *const commands[] = {
    &reserve_command,     &compute_command,
    &release_command,     &show_command,
    &list_command,        &modify_command,
    &renew_command,       &plan_command,
    &reserve_all_command, &links_command,
    &link_set_command,    &risks_command,
    &nodes_command,       &status_command,
    &watch_command,       &map_command,
    &reload_command,      &backup_command,
    &restore_command,     &call_command,
    &lp_command,          &init_command,
    &cert_command,        &password_command,
    &convert_command,     NULL,
};

static const struct {
    enum flag_group group;
    struct flag flag;
} common_flags[] = {
    {FLAGS_SITE,
     {"dir", "DIR",
      "the site (default: $LIGHTPATH_DIR, else the installed one)", 'd'}},
    {FLAGS_SITE,
     {"config", "FILE", "its configuration, if not DIR/lightpathd.conf", 'c'}},
    {FLAGS_CLIENT,
     {"as", "NAME",
      "use pki/NAME.key (default: the most able one you can read)", 0}},
    {FLAGS_CLIENT,
     {"server", "HOST:PORT,...", "the daemons, if not the configured ones",
      's'}},
    {FLAGS_CLIENT,
     {"timeout", "SECONDS",
      "how long to look for the leader (default: 15) or wait for a local "
      "daemon to start (2)",
      0}},
    {FLAGS_JSON, {"json", NULL, "print JSON", 'j'}},
    {0, {"help", NULL, "show this help", 'h'}},
};

const char *
command_import_flag(const struct command *command, size_t i)
{
    const char *name = import_flags[i].name;
    bool is_taken =
        command->groups & FLAGS_REQUEST && strcmp(name, "colours") == 0;
    return is_taken ? "network-colours" : name;
}

static enum flag_group
group_of(const struct request_field *field)
{
    if (field->flags & FIELD_COMPUTE_ONLY) {
        return FLAGS_COMPUTE;
    }
    return field->flags & FIELD_RESERVE_ONLY ? FLAGS_RESERVE : FLAGS_REQUEST;
}

struct flag *
command_flags(const struct command *command)
{
    size_t n_own = 0;
    while (command && command->flags && command->flags[n_own].name) {
        n_own++;
    }

    struct flag *flags = xcalloc(n_own + n_import_flags + REQUEST_FLAGS_MAX
                                     + ARRAY_SIZE(common_flags) + 2,
                                 sizeof *flags);
    struct flag *next = flags;
    for (size_t i = 0; i < n_own; i++) {
        *next++ = command->flags[i];
    }

    unsigned groups = command ? command->groups : FLAGS_CALL;
    for (size_t i = 0; groups & FLAGS_IMPORT && i < n_import_flags; i++) {
        const struct import_flag *flag = &import_flags[i];
        *next++ = (struct flag){command_import_flag(command, i), flag->argument,
                                flag->help, 0};
    }
    for (const struct request_flag *flag = options_request_flags(); flag->field;
         flag++) {
        if (groups & group_of(flag->field)) {
            *next++ =
                (struct flag){flag->name, flag->argument, flag->field->help, 0};
        }
    }
    for (size_t i = 0; i < ARRAY_SIZE(common_flags); i++) {
        if (!common_flags[i].group || groups & common_flags[i].group) {
            *next++ = common_flags[i].flag;
        }
    }
    if (!command) {
        *next = (struct flag){"version", NULL, "show the version", 'V'};
    }
    return flags;
}
