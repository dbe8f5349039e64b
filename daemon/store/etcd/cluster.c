#include "daemon/store/etcd/cluster.h"

#include <stdlib.h>

#include "daemon/store/etcd/keys.h"
#include "proto/util/xalloc.h"

struct cluster {
    uint64_t id;
    size_t n_members;
    size_t n_endpoints; /* That have answered for it. */
    size_t endpoint;    /* One of those. */
    bool holds_site;
};

struct survey {
    size_t n_endpoints;
    struct cluster *clusters;
    size_t n_clusters;
    struct error *failures; /* Of the endpoints that did not answer. */
};

/* Asks the client's current member about its cluster. */
static struct error *
describe_cluster(struct etcd_client *client, const char *prefix,
                 struct cluster *cluster)
{
    struct buffer body = {0};
    json_t *reply;

    buffer_puts(&body, "{}");
    struct error *error =
        etcd_client_call(client, "/v3/cluster/member/list", &body, &reply);
    buffer_free(&body);
    if (error) {
        return error;
    }
    cluster->id = etcd_client_cluster_of(reply);
    cluster->n_members = json_array_size(json_object_get(reply, "members"));
    json_decref(reply);

    struct txn txn;
    txn_init(&txn, prefix);
    txn_get(&txn, KEY_HEAD, KEY_LEADER, 1);
    error = txn_run(&txn, client, &reply);
    cluster->holds_site = json_array_size(txn_pairs(reply, 0)) > 0;
    json_decref(reply);
    return error;
}

/* Counts an endpoint's answer, and returns the tally for its cluster. */
static const struct cluster *
count_answer(struct survey *survey, const struct cluster *answer)
{
    size_t i = 0;
    while (i < survey->n_clusters && survey->clusters[i].id != answer->id) {
        i++;
    }
    if (i == survey->n_clusters) {
        survey->clusters[survey->n_clusters++] = *answer;
    }
    survey->clusters[i].n_endpoints++;
    return &survey->clusters[i];
}

/* Takes 'error'. */
static void
count_failure(struct survey *survey, struct error *error)
{
    if (survey->failures) {
        error_append(survey->failures, "; ");
        error_append(survey->failures, error->message);
        error_destroy(error);
    } else {
        survey->failures = error;
    }
}

/* Rules 1 and 2, which need no answer from the other endpoints. */
static bool
is_certain(const struct survey *survey, const struct cluster *cluster)
{
    return cluster->n_endpoints * 2 > survey->n_endpoints
           || (cluster->n_members >= survey->n_endpoints
               && cluster->holds_site);
}

/* Rules 3 and 4.  Returns NULL if neither applies. */
static const struct cluster *
choose_after_all(const struct survey *survey, bool pinned)
{
    const struct cluster *large = NULL;
    size_t n_large = 0;
    for (size_t i = 0; i < survey->n_clusters; i++) {
        if (survey->clusters[i].n_members >= survey->n_endpoints) {
            large = &survey->clusters[i];
            n_large++;
        }
    }
    if (n_large == 1) {
        return large;
    }

    const struct cluster *only = &survey->clusters[0];
    if (!pinned && survey->n_clusters == 1
        && (only->holds_site || only->n_endpoints * 2 >= survey->n_endpoints)) {
        return only;
    }
    return NULL;
}

static struct error *
explain_doubt(const struct survey *survey, const struct etcd_client *client)
{
    struct buffer text = {0};

    for (size_t i = 0; i < survey->n_clusters; i++) {
        const struct cluster *cluster = &survey->clusters[i];
        buffer_printf(&text, "%s is in a cluster of %zu that %s the site; ",
                      etcd_client_url(client, cluster->endpoint),
                      cluster->n_members,
                      cluster->holds_site ? "holds" : "does not hold");
    }

    struct error *error = error_new(
        REASON_STORAGE,
        "cannot tell which etcd cluster is the site's: %sstart the members "
        "that are down, or correct [etcd] endpoints",
        text.data);
    buffer_free(&text);
    return error;
}

struct error *
cluster_choose(struct channel *channel, struct etcd_client *client,
               const char *prefix)
{
    size_t n = etcd_client_members(client);
    struct survey survey = {.n_endpoints = n,
                            .clusters = xcalloc(n, sizeof(struct cluster))};
    uint64_t pinned = etcd_client_pinned(client);
    const struct cluster *chosen = NULL;

    etcd_client_pin(client, 0);
    for (size_t i = 0; i < n && !chosen && !channel_is_stopping(channel); i++) {
        struct cluster answer = {.endpoint = i};
        etcd_client_use_member(client, i);

        struct error *error = describe_cluster(client, prefix, &answer);
        if (error) {
            count_failure(&survey, error);
        } else {
            const struct cluster *cluster = count_answer(&survey, &answer);
            chosen = is_certain(&survey, cluster) ? cluster : NULL;
        }
    }
    if (!chosen) {
        chosen = choose_after_all(&survey, pinned != 0);
    }

    struct error *error = NULL;
    if (chosen) {
        pinned = chosen->id;
        etcd_client_use_member(client, chosen->endpoint);
        if (survey.failures) {
            channel_report_warning(channel, error_clone(survey.failures));
        }
        for (size_t i = 0; i < survey.n_clusters; i++) {
            const struct cluster *other = &survey.clusters[i];
            if (other != chosen) {
                channel_report_warning(
                    channel,
                    error_new(REASON_STORAGE, "etcd at %s: " ETCD_OTHER_CLUSTER,
                              etcd_client_url(client, other->endpoint)));
            }
        }
    } else if (survey.n_clusters) {
        error = explain_doubt(&survey, client);
    } else if (survey.failures) {
        error = error_clone(survey.failures);
    } else {
        error = error_new(REASON_STORAGE, "this daemon is stopping");
    }
    etcd_client_pin(client, pinned);
    error_destroy(survey.failures);
    free(survey.clusters);
    return error;
}
