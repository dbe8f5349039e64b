#include "proto/rpc/role.h"

#include <string.h>

static const char *const role_names[] = {"none", "observer", "controller",
                                         "admin"};

const char *
role_name(enum role role)
{
    return role_names[role];
}

enum role
role_from_name(const char *name)
{
    enum role role = ROLE_ADMIN;
    while (role != ROLE_NONE && strcmp(name, role_names[role]) != 0) {
        role--;
    }
    return role;
}
