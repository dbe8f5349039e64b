/* Numbers as people and spreadsheets write them: "1.234,5", "80 km", "n/a".
 * Also their median, which stands in for values that a file lacks. */
#ifndef PROTO_IMPORT_NUMBER_H
#define PROTO_IMPORT_NUMBER_H

#include <stdbool.h>
#include <stddef.h>

/* Reads 'text', in which 'decimal' is the decimal mark and the other of '.' and
 * ',' may group thousands.  Sets '*km_per_unit' to the unit of length that
 * follows, or to 0; if 'km_per_unit' is NULL only a degree sign may follow. */
bool number_parse(const char *text, char decimal, double *value,
                  double *km_per_unit);

/* True if 'text' is a number with either decimal mark. */
bool number_is_valid(const char *text);

/* True if 'text' is empty or says that there is no value. */
bool number_is_missing(const char *text);

/* Returns 'text' as a whole number of up to nine digits, or -1. */
long number_whole(const char *text);

/* Puts 'values', of which none is NaN, in rising order. */
void number_sort(double *values, size_t n);

/* Sorts 'values' and returns their median, or 0 if there are none. */
double number_median(double *values, size_t n);

#endif
