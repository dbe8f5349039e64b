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

static void
write_key(struct json_writer *w, const char *member, const char *prefix,
          const char *key)
{
    char *text = encode_key(prefix, key);
    json_write_string(w, member, text);
    free(text);
}

static void
write_range(struct json_writer *w, const char *prefix, const char *from,
            const char *to)
{
    write_key(w, "key", prefix, from);
    write_key(w, "range_end", prefix, to);
}

void
txn_init(struct txn *txn, const char *prefix)
{
    *txn = (struct txn){.prefix = prefix, .json.out = &txn->body};
    json_write_object(&txn->json, NULL);
    json_write_array(&txn->json, "compare");
}

void
txn_require(struct txn *txn, const char *key, int64_t revision)
{
    json_write_object(&txn->json, NULL);
    write_key(&txn->json, "key", txn->prefix, key);
    json_write_string(&txn->json, "target", "MOD");
    etcd_client_write_integer(&txn->json, "mod_revision", revision);
    json_write_end(&txn->json);
}

static void
begin_operation(struct txn *txn, const char *kind)
{
    if (!txn->has_operations) {
        json_write_end(&txn->json);
        json_write_array(&txn->json, "success");
        txn->has_operations = true;
    }
    json_write_object(&txn->json, NULL);
    json_write_object(&txn->json, kind);
}

/* Closes an operation, or a whole request. */
static void
end_two_levels(struct json_writer *w)
{
    json_write_end(w);
    json_write_end(w);
}

void
txn_put(struct txn *txn, const char *key, const void *value, size_t length,
        int64_t lease)
{
    char *text = base64(value, length);

    begin_operation(txn, "request_put");
    write_key(&txn->json, "key", txn->prefix, key);
    json_write_string(&txn->json, "value", text);
    if (lease) {
        etcd_client_write_integer(&txn->json, "lease", lease);
    }
    end_two_levels(&txn->json);
    free(text);
}

void
txn_get(struct txn *txn, const char *from, const char *to, size_t limit)
{
    begin_operation(txn, "request_range");
    write_range(&txn->json, txn->prefix, from, to);
    etcd_client_write_integer(&txn->json, "limit", (int64_t) limit);
    end_two_levels(&txn->json);
}

void
txn_delete(struct txn *txn, const char *from, const char *to)
{
    begin_operation(txn, "request_delete_range");
    write_range(&txn->json, txn->prefix, from, to);
    end_two_levels(&txn->json);
}

struct error *
txn_run(struct txn *txn, struct etcd_client *client, json_t **reply)
{
    end_two_levels(&txn->json);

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
    if (!etcd_client_needs_watch(client)) {
        return;
    }

    struct buffer body = {0};
    struct json_writer w = {.out = &body};
    json_write_object(&w, NULL);
    json_write_object(&w, "create_request");
    write_range(&w, prefix, from, to);
    end_two_levels(&w);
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
