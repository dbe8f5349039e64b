/* Prints text for people.  Names come from files and from other clients, so
 * control characters are escaped: no name can move the cursor, or look like a
 * line that the program wrote. */
#ifndef TOOLS_COMMON_TERMINAL_H
#define TOOLS_COMMON_TERMINAL_H

#include "proto/util/buffer.h"
#include <jansson.h>

/* Prints one line on stdout. */
void terminal_say(const char *format, ...) PRINTF_FORMAT(1, 2);

/* Prints one line on stderr, after the program's name. */
void terminal_warn(const char *format, ...) PRINTF_FORMAT(1, 2);

/* Prints 'json' on one line of stdout, with \u escapes for what a terminal
 * would act on. */
void terminal_json(const json_t *json);

/* The same for JSON that is text already: compact, and valid UTF-8. */
void terminal_json_text(const char *text);

/* Returns 'word' as it would be typed to a shell, for the caller to free. */
char *terminal_quote(const char *word) RETURNS_NONNULL;

#endif
