#include "tools/tapi/credentials.h"

#include <openssl/evp.h>
#include <strings.h>

#define SCHEME "Basic "
#define MAX_DECODED_BYTES (sizeof(struct credentials) + 2)

static bool
split(const char *text, size_t length, struct credentials *credentials)
{
    const char *colon = memchr(text, ':', length);
    if (!colon || memchr(text, '\0', length)) {
        return false;
    }

    size_t name_length = (size_t) (colon - text);
    size_t password_length = length - name_length - 1;
    if (name_length >= sizeof credentials->name
        || password_length >= sizeof credentials->password) {
        return false;
    }
    memcpy(credentials->name, text, name_length);
    memcpy(credentials->password, colon + 1, password_length);
    return true;
}

bool
credentials_parse(const char *header, struct credentials *credentials)
{
    *credentials = (struct credentials){0};
    if (!header || strncasecmp(header, SCHEME, strlen(SCHEME)) != 0) {
        return false;
    }

    const char *encoded = header + strlen(SCHEME);
    encoded += strspn(encoded, " ");
    size_t n_digits = strcspn(encoded, "= \t\r\n");
    size_t n_pads = strspn(encoded + n_digits, "=");
    size_t size = n_digits + n_pads;
    if (encoded[size] || n_pads > 2 || size / 4 * 3 > MAX_DECODED_BYTES) {
        return false;
    }

    /* OpenSSL decodes each "=" as a byte of zero. */
    char text[MAX_DECODED_BYTES];
    int length = EVP_DecodeBlock((unsigned char *) text,
                                 (const unsigned char *) encoded, (int) size);
    bool valid = length > (int) n_pads
                 && split(text, (size_t) length - n_pads, credentials);
    explicit_bzero(text, sizeof text);
    return valid;
}
