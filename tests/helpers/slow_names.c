/* A library to preload, which stands in for a name server.
 *
 * Every name that ends in ".test" means 127.0.0.1.  While the file $SLOW_NAMES
 * exists, looking one up does not return. */
#include <dlfcn.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int
getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
            struct addrinfo **result)
{
    const char *suffix = name ? strrchr(name, '.') : NULL;
    const char *flag = getenv("SLOW_NAMES");

    if (suffix && !strcmp(suffix, ".test")
        && !(hints && hints->ai_flags & AI_NUMERICHOST)) {
        while (flag && !access(flag, F_OK)) {
            usleep(10000);
        }
        name = "127.0.0.1";
    }

    __typeof__(getaddrinfo) *real;
    void *symbol = dlsym(RTLD_NEXT, "getaddrinfo");
    memcpy((void *) &real, (void *) &symbol, sizeof real);
    return real(name, service, hints, result);
}
