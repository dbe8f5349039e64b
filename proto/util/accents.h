/* Accents on Latin letters, which Unicode can write in two ways. */
#ifndef PROTO_UTIL_ACCENTS_H
#define PROTO_UTIL_ACCENTS_H

/* Joins, in place, each ASCII letter and the combining accent after it into the
 * one character that a keyboard gives. */
void accents_compose(char *s);

/* Returns the ASCII letter under the character at 's', or 0 if it is not an
 * accented letter. */
char accents_base(const char *s);

#endif
