#include "tools/ctl/complete.h"

#include <stdlib.h>

#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"
#include "tools/client/client.h"
#include "tools/client/rpc.h"
#include "tools/ctl/invocation.h"

struct completion {
    struct invocation invocation; /* Of the words before the last. */
    const char *prefix;
};

static void
offer(const struct completion *completion, const char *word)
{
    if (strncmp(word, completion->prefix, strlen(completion->prefix)) == 0
        && utf8_is_plain(word)) {
        puts(word);
    }
}

static void
offer_words(const struct completion *completion, const char *words)
{
    while (*words) {
        char *word = xstrndup(words, strcspn(words, " "));
        offer(completion, word);
        words += strlen(word);
        words += *words == ' ';
        free(word);
    }
}

/* Offers the names in the list that 'method' returns under 'key'.  A daemon
 * that is away is no error here. */
static void
offer_names(struct completion *completion, enum method_id method,
            const char *key)
{
    struct invocation *invocation = &completion->invocation;
    options_add(&invocation->options, "timeout", "1");

    struct client *client;
    json_t *result = NULL;
    struct error *error = client_create(&invocation->options, &client);
    if (!error) {
        /* Lightpaths come a page at a time, so start near the prefix. */
        size_t length = strlen(completion->prefix);
        json_t *params =
            method == METHOD_LIGHTPATH_LIST && length > 1
                ? json_pack("{ss%}", "after", completion->prefix, length - 1)
                : NULL;
        client_try_once(client);
        error = client_call(client, methods[method].name, params, &result);
    }

    const json_t *items = json_object_get(result, key);
    for (size_t i = 0; i < json_array_size(items); i++) {
        offer(completion, rpc_string(json_array_get(items, i), "name"));
    }
    json_decref(result);
    error_destroy(error);
    client_destroy(client);
}

static bool
is_among(const char *word, const char *words)
{
    char *padded = xasprintf(" %s ", word);
    bool found = strstr(words, padded) != NULL;
    free(padded);
    return found;
}

/* 'what' is a flag's name, or an operand as help shows it. */
static void
offer_values(struct completion *completion, const char *what)
{
    static const char *const choices[][2] = {
        {" STATE ", "up down draining"},
        {" state ", "up degraded failed"},
        {" role as ", "admin controller observer"},
        {" disjoint ", "none arc link node srlg"},
        {" objective ", "weight hops spectrum capacity"},
        {" ksp-order ", "weight hops"},
    };
    for (size_t i = 0; i < ARRAY_SIZE(choices); i++) {
        if (is_among(what, choices[i][0])) {
            offer_words(completion, choices[i][1]);
        }
    }

    if (is_among(what, " SOURCE TARGET node via avoid-nodes ")) {
        offer_names(completion, METHOD_NETWORK_GET, "nodes");
    } else if (is_among(what, " [LINK] [LINK...] link route avoid-links ")) {
        offer_names(completion, METHOD_NETWORK_GET, "links");
    } else if (is_among(what, " LIGHTPATH LIGHTPATH... diverse-from ")) {
        offer_names(completion, METHOD_LIGHTPATH_LIST, "lightpaths");
    } else if (strcmp(what, "METHOD") == 0) {
        for (size_t i = 0; i < N_METHODS; i++) {
            offer(completion, methods[i].name);
        }
    } else if (strcmp(what, "algorithm") == 0) {
        for (size_t i = 0; i < n_algorithms; i++) {
            offer(completion, algorithms[i].name);
        }
    } else if (strcmp(what, "unset") == 0) {
        for (size_t i = 0; i < n_request_fields; i++) {
            offer(completion, request_fields[i].name);
        }
    }
}

static void
offer_flags(const struct completion *completion)
{
    struct flag *flags = command_flags(completion->invocation.command);
    for (const struct flag *flag = flags; flag->name; flag++) {
        char *word = xasprintf("--%s", flag->name);
        offer(completion, word);
        free(word);
    }
    free(flags);
}

/* Offers commands' first words, or the second of those that begin 'first'. */
static void
offer_commands(const struct completion *completion, const char *first)
{
    for (const struct command *const *command = commands; *command; command++) {
        const char *name = (*command)->name;
        char *word = xstrndup(name, strcspn(name, " "));
        if (!first) {
            offer(completion, word);
        } else if (strcmp(word, first) == 0 && name[strlen(word)]) {
            offer(completion, name + strlen(word) + 1);
        }
        free(word);
    }
}

static void
offer_operand(struct completion *completion)
{
    const char *operand = completion->invocation.command->operands;
    for (size_t i = 0; i < completion->invocation.options.n_operands; i++) {
        const char *end = strchrnul(operand, ' ');
        if (*end || !strstr(operand, "...")) {
            operand = end + (*end == ' ');
        }
    }

    char *what = xstrndup(operand, strcspn(operand, " "));
    if (*what) {
        offer_values(completion, what);
    } else {
        offer_flags(completion);
    }
    free(what);
}

void
complete_print(int n_words, char *const *words)
{
    if (n_words < 1) {
        return;
    }
    struct completion completion = {.prefix = words[n_words - 1]};
    const struct invocation *invocation = &completion.invocation;
    struct error *error =
        invocation_parse(n_words - 1, words, &completion.invocation);

    if (invocation->options.unfinished) {
        offer_values(&completion, invocation->options.unfinished);
    } else if (error) {
        offer_commands(&completion, words[n_words - 2]);
    } else if (*completion.prefix == '-') {
        offer_flags(&completion);
    } else if (invocation->command) {
        offer_operand(&completion);
    } else {
        offer_commands(&completion, NULL);
    }
    error_destroy(error);
    invocation_clear(&completion.invocation);
}
