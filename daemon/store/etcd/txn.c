#include "daemon/store/etcd/txn.h"

#include <openssl/evp.h>
#include <stdlib.h>

#include "proto/util/xalloc.h"

static char *
base64(const void *data, size_t length)
{
    unsigned char *text = xmalloc((length + 2) / 3 * 4 + 1);
    EVP_EncodeBlock(text, data, (int) length);
    return (char *) text;
}

static char *
encode_key(const char *prefix, const char *key)
{
    char *whole = xasprintf("%s/%s", prefix, key);
    char *text = base64(whole, strlen(whole));
    free(whole);
    return text;
}

/* Takes 'text', which needs no escapes. */
static void
add_member(struct buffer *body, const char *member, char *text)
{
    buffer_key(body, member);
    buffer_puts(body, "\"");
    buffer_puts(body, text);
    buffer_puts(body, "\"");
    free(text);
}

static void
add_range(struct buffer *body, const char *prefix, const char *from,
          const char *to)
{
    add_member(body, "key", encode_key(prefix, from));
    add_member(body, "range_end", encode_key(prefix, to));
}

void
txn_require(struct txn *txn, const char *key, int64_t revision)
{
    buffer_puts(&txn->body, txn->body.length ? ",{" : "{\"compare\":[{");
    add_member(&txn->body, "key", encode_key(txn->prefix, key));
    buffer_printf(&txn->body, ",\"target\":\"MOD\",\"mod_revision\":\"%lld\"}",
                  (long long) revision);
}

static void
begin_operation(struct txn *txn, const char *kind)
{
    if (!txn->has_operations) {
        buffer_puts(&txn->body, txn->body.length ? "]," : "{");
        buffer_puts(&txn->body, "\"success\":[");
        txn->has_operations = true;
    }
    buffer_comma(&txn->body);
    buffer_printf(&txn->body, "{\"%s\":{", kind);
}

void
txn_put(struct txn *txn, const char *key, const void *value, size_t length,
        int64_t lease)
{
    begin_operation(txn, "request_put");
    add_member(&txn->body, "key", encode_key(txn->prefix, key));
    add_member(&txn->body, "value", base64(value, length));
    if (lease) {
        buffer_printf(&txn->body, ",\"lease\":\"%lld\"", (long long) lease);
    }
    buffer_puts(&txn->body, "}}");
}

void
txn_get(struct txn *txn, const char *from, const char *to, size_t limit)
{
    begin_operation(txn, "request_range");
    add_range(&txn->body, txn->prefix, from, to);
    buffer_printf(&txn->body, ",\"limit\":\"%zu\"}}", limit);
}

void
txn_delete(struct txn *txn, const char *from, const char *to)
{
    begin_operation(txn, "request_delete_range");
    add_range(&txn->body, txn->prefix, from, to);
    buffer_puts(&txn->body, "}}");
}

struct error *
txn_run(struct txn *txn, struct etcd_client *client, json_t **reply)
{
    buffer_puts(&txn->body, "]}");

    struct error *error =
        etcd_client_call(client, "/v3/kv/txn", &txn->body, reply);
    buffer_free(&txn->body);
    if (!error && !json_is_true(json_object_get(*reply, "succeeded"))) {
        json_decref(*reply);
        *reply = NULL;
    }
    return error;
}

void
txn_watch(struct etcd_client *client, const char *prefix, const char *from,
          const char *to)
{
    struct buffer body = {0};

    buffer_puts(&body, "{\"create_request\":{");
    add_range(&body, prefix, from, to);
    buffer_puts(&body, "}}");
    etcd_client_watch(client, &body);
    buffer_free(&body);
}

int64_t
txn_revision(const json_t *reply)
{
    return etcd_client_integer(json_object_get(reply, "header"), "revision");
}

const json_t *
txn_pairs(const json_t *reply, size_t index)
{
    const json_t *response =
        json_array_get(json_object_get(reply, "responses"), index);
    return json_object_get(json_object_get(response, "response_range"), "kvs");
}

bool
txn_pair_has_key(const json_t *pair, const char *prefix, const char *key)
{
    const char *actual = json_string_value(json_object_get(pair, "key"));
    char *expected = encode_key(prefix, key);
    bool same = actual && !strcmp(actual, expected);

    free(expected);
    return same;
}

char *
txn_pair_value(const json_t *pair, size_t *length)
{
    const json_t *member = json_object_get(pair, "value");
    const char *text = json_string_value(member);
    size_t n = json_string_length(member);
    char *value = xmalloc(n / 4 * 3 + 1);
    int decoded = n ? EVP_DecodeBlock((unsigned char *) value,
                                      (const unsigned char *) text, (int) n)
                    : 0;

    /* OpenSSL counts the padding as data. */
    *length = decoded < 3 ? 0 : (size_t) decoded;
    for (size_t i = 1; *length && i <= 2 && text[n - i] == '='; i++) {
        --*length;
    }
    value[*length] = '\0';
    return value;
}
