/* SipHash-1-3: a keyed hash, for tables whose keys an adversary may choose.
 * (Aumasson and Bernstein, "SipHash: a fast short-input PRF", 2012.)
 *
 * OpenSSL has it too, but only behind a context that must be allocated and set
 * up for each hash, and without ignoring case. */
#ifndef PROTO_UTIL_SIPHASH_H
#define PROTO_UTIL_SIPHASH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* With 'ignore_case', hashes ASCII capitals as their small letters. */
uint64_t siphash(const uint64_t key[2], const char *data, size_t length,
                 bool ignore_case);

#endif
