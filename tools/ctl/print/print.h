/* The daemon's results as text for people.
 *
 * A printer takes whatever JSON it is given: a member that is missing, or of
 * another type, prints as nothing. */
#ifndef TOOLS_CTL_PRINT_PRINT_H
#define TOOLS_CTL_PRINT_PRINT_H

#include "proto/rpc/method.h"
#include "proto/util/error.h"

/* Prints the result of a call with 'params'; as JSON if it has no printer. */
void print_result(enum method_id, const json_t *params, const json_t *result);

/* Prints on stderr the message, and then what else the daemon said. */
void print_error(const struct error *);

/* Prints an event on one line.  It carries no time, so only one that is 'live'
 * is shown with the present time. */
void print_event(const json_t *event, bool live);

/* For the printers. */

void print_lightpath(const json_t *params, const json_t *lightpath);
void print_lightpaths(const json_t *params, const json_t *result);
void print_link(const json_t *params, const json_t *link);

/* Prints a line of a record: its label, and its value in a column. */
void print_field(const char *label, const char *format, ...)
    PRINTF_FORMAT(2, 3);

/* Prints the line and empties 'text'; does nothing if it is empty. */
void print_text_field(const char *label, struct buffer *text);

/* Adds the items of an array with 'separator' between them. */
void print_add_joined(struct buffer *, const json_t *array,
                      const char *separator);

/* Adds a rising array of colours as "1-3,7". */
void print_add_colours(struct buffer *, const json_t *colours);

/* Adds the colours of each segment of a path, as "1-3 > 5-7". */
void print_add_path_colours(struct buffer *, const json_t *path);

/* Adds each path as "  A > B [1-3]". */
void print_add_paths(struct buffer *, const json_t *paths);

/* Adds an answer's mode, as "2 x 400G"; or nothing if it has none. */
void print_add_mode(struct buffer *, const json_t *answer);

/* Returns a segment's margin: -INFINITY if the signal is too distorted for any
 * GSNR to do, and INFINITY if its mode is not judged by GSNR. */
double print_margin_of(const json_t *segment);

void print_add_lease_left(struct buffer *, const json_t *expires_ms);

/* Adds a number without needless digits, or "-" if it is not one. */
void print_add_number(struct buffer *, const json_t *number);

/* Adds a span of time in its two largest units: "2h 5m". */
void print_add_duration(struct buffer *, int64_t seconds);

/* Adds a time in Unix milliseconds as local date and time. */
void print_add_time(struct buffer *, int64_t unix_ms);

#endif
