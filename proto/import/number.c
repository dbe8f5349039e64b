#include "proto/import/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "proto/import/field_names.h"
#include "proto/util/text.h"

#define DIGITS "0123456789"
#define MINUS_SIGN "\u2212"
#define MAX_TEXT 400

/* Returns the length of the separator of thousands at 'p', or 0. */
static size_t
group_mark(const char *p, char decimal)
{
    const char *const marks[] = {
        decimal == '.' ? "," : ".", " ", "'", "\u00a0", "\u202f", "\u2019"};
    for (size_t i = 0; *p && i < ARRAY_SIZE(marks); i++) {
        size_t n = strlen(marks[i]);
        if (!strncmp(p, marks[i], n) && strspn(p + n, DIGITS) == 3) {
            return n;
        }
    }
    return 0;
}

/* Copies the number at 'p' to 'to' as C writes it.  Returns what follows. */
static const char *
copy_number(const char *p, char decimal, char *to)
{
    if (!strncmp(p, MINUS_SIGN, strlen(MINUS_SIGN))) {
        *to++ = '-';
        p += strlen(MINUS_SIGN);
    } else if (*p == '-' || *p == '+') {
        *to++ = *p++;
    }

    size_t n = strspn(p, DIGITS);
    bool grouped = n >= 1 && n <= 3 && *p != '0';
    for (size_t mark = 1; mark; p += mark, n = 3) {
        to = mempcpy(to, p, n);
        p += n;
        mark = grouped ? group_mark(p, decimal) : 0;
    }
    if (*p == decimal) {
        *to++ = '.';
        n = strspn(++p, DIGITS);
        to = mempcpy(to, p, n);
        p += n;
    }
    if (*p == 'e' || *p == 'E') {
        n = 1 + (p[1] == '-' || p[1] == '+');
        n += strspn(p + n, DIGITS);
        to = mempcpy(to, p, n);
        p += n;
    }
    *to = '\0';
    return p;
}

bool
number_parse(const char *text, char decimal, double *value, double *km_per_unit)
{
    char plain[MAX_TEXT];
    if (text_trim(&text, strlen(text)) >= sizeof plain) {
        return false;
    }

    const char *rest = copy_number(text, decimal, plain);
    char *end;
    *value = strtod(plain, &end);
    if (end == plain || *end || !isfinite(*value)) {
        return false;
    }

    size_t length = text_trim(&rest, strlen(rest));
    if (!km_per_unit) {
        return !length || !strcmp(rest, "\u00b0");
    }
    *km_per_unit = length ? field_names_unit(rest) : 0;
    return !length || *km_per_unit > 0;
}

bool
number_is_valid(const char *text)
{
    double value;
    double unit;
    return number_parse(text, '.', &value, &unit)
           || number_parse(text, ',', &value, &unit);
}

bool
number_is_missing(const char *text)
{
    static const char *const words[] = {"",     "-",       "?",      "na",
                                        "n/a",  "#n/a",    "nan",    "null",
                                        "none", "unknown", "\u2013", "\u2014"};
    for (size_t i = 0; !isdigit((unsigned char) *text) && i < ARRAY_SIZE(words);
         i++) {
        if (!strcasecmp(text, words[i])) {
            return true;
        }
    }
    return false;
}

long
number_whole(const char *text)
{
    size_t n = strspn(text, DIGITS);
    return n && n <= 9 && !text[n] ? strtol(text, NULL, 10) : -1;
}

static int
compare_doubles(const void *a_, const void *b_)
{
    const double *a = a_, *b = b_;
    return (*a > *b) - (*a < *b);
}

void
number_sort(double *values, size_t n)
{
    qsort(values, n, sizeof *values, compare_doubles);
}

double
number_median(double *values, size_t n)
{
    number_sort(values, n);
    return n ? (values[(n - 1) / 2] + values[n / 2]) / 2 : 0;
}
