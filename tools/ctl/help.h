/* --help, written from the tables of commands and flags. */
#ifndef TOOLS_CTL_HELP_H
#define TOOLS_CTL_HELP_H

#include <stdio.h>

#include "tools/ctl/command.h"

/* Describes 'command', or the whole program if it is NULL. */
void help_print(const struct command *, FILE *);

#endif
