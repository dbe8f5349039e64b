#include "proto/rpc/port.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "proto/util/siphash.h"

/* Secret, so that no choice of names makes the solver's table slow. */
static uint64_t key[2];

static void
draw_key(void)
{
    if (getrandom(key, sizeof key, 0) != sizeof key) {
        abort();
    }
}

/* Returns anything but 0. */
static uint64_t
hash(uint64_t salt, const char *text)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, draw_key);

    uint64_t salted[2] = {key[0], key[1] ^ salt};
    uint64_t value = siphash(salted, text, strlen(text), false);
    return value ? value : 1;
}

struct port_names
port_names_of(const json_t *request)
{
    const char *source =
        json_string_value(json_object_get(request, "source_port"));
    const char *target =
        json_string_value(json_object_get(request, "target_port"));
    return (struct port_names){
        {source ? hash(0, source) : 0, target ? hash(0, target) : 0}};
}

struct ports
ports_at(struct port_names names, const char *source, const char *target)
{
    uint64_t first = names.hashes[END_SOURCE], last = names.hashes[END_TARGET];
    return (struct ports){
        {first ? hash(first, source) : 0, last ? hash(last, target) : 0}};
}
