#include "daemon/net/http/metrics.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "daemon/net/admission.h"
#include "daemon/service/service.h"
#include "proto/rpc/request.h"
#include "proto/server/log.h"

#define MAX_LINKS 2000
#define MAX_POOLS 2000

/* A list of label names and values, each name before its value. */
#define LABELS(...) ((const char *const[]){__VA_ARGS__, NULL})

struct page {
    struct buffer *out;
    const char *family; /* That samples are being added to. */
};

static void
family(struct page *page, const char *name, const char *type, const char *help)
{
    page->family = name;
    buffer_printf(page->out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name,
                  type);
}

static void
add_label_value(struct buffer *out, const char *s)
{
    for (;;) {
        size_t plain = strcspn(s, "\\\"\n");
        buffer_add(out, s, plain);
        s += plain;
        if (!*s) {
            return;
        }
        buffer_add(out, (char[]){'\\', (char) (*s == '\n' ? 'n' : *s)}, 2);
        s++;
    }
}

/* The value is value / 10^decimals. */
static void
sample_fixed(struct page *page, const char *suffix, const char *const *labels,
             int64_t value, unsigned decimals)
{
    struct buffer *out = page->out;
    buffer_puts(out, page->family);
    buffer_puts(out, suffix);
    for (size_t i = 0; labels && labels[i]; i += 2) {
        buffer_puts(out, i ? "," : "{");
        buffer_puts(out, labels[i]);
        buffer_puts(out, "=\"");
        add_label_value(out, labels[i + 1]);
        buffer_puts(out, "\"");
    }
    buffer_puts(out, labels ? "} " : " ");
    buffer_fixed(out, value, decimals);
    buffer_puts(out, "\n");
}

static void
sample(struct page *page, const char *const *labels, uint64_t value)
{
    sample_fixed(page, "", labels, (int64_t) value, 0);
}

static void
single(struct page *page, const char *name, const char *type, const char *help,
       uint64_t value)
{
    family(page, name, type, help);
    sample(page, NULL, value);
}

static void
add_histogram(struct page *page, const char *name, const char *help,
              const struct histogram *histogram)
{
    family(page, name, "histogram", help);

    struct buffer bound = {0};
    int64_t count = 0;
    for (size_t i = 0; i <= HISTOGRAM_BOUNDS; i++) {
        bound.length = 0;
        if (i < HISTOGRAM_BOUNDS) {
            buffer_fixed(&bound, histogram_bounds_ns[i], 9);
        } else {
            buffer_puts(&bound, "+Inf");
        }
        count += (int64_t) histogram->buckets[i];
        sample_fixed(page, "_bucket", LABELS("le", bound.data), count, 0);
    }
    buffer_free(&bound);
    sample_fixed(page, "_sum", NULL, histogram->sum_ns, 9);
    sample_fixed(page, "_count", NULL, count, 0);
}

static void
add_requests(struct page *page, const struct stats *stats)
{
    family(page, "lightpathd_requests_total", "counter",
           "Requests answered, by method and outcome.");
    for (size_t m = 0; m <= N_METHODS; m++) {
        const char *method = m < N_METHODS ? methods[m].name : "unknown";
        for (enum reason r = 0; r <= N_REASONS; r++) {
            bool ok = r == N_REASONS;
            if (stats->requests[m][r] || (ok && m < N_METHODS)) {
                sample(page,
                       LABELS("method", method, "outcome",
                              ok ? "ok" : reason_name(r)),
                       stats->requests[m][r]);
            }
        }
    }

    family(page, "lightpathd_blocked_total", "counter",
           "Requests for paths that were blocked, by cause.");
    for (enum cause c = 0; c < ARRAY_SIZE(stats->blocked); c++) {
        sample(page, LABELS("cause", cause_name(c)), stats->blocked[c]);
    }

    single(page, "lightpathd_unproved_total", "counter",
           "Answers not proved optimal, and refusals not proved right.",
           stats->unproved);
    add_histogram(page, "lightpathd_solve_duration_seconds",
                  "Time to solve a request for paths.", &stats->solve);
    add_histogram(page, "lightpathd_commit_duration_seconds",
                  "Time to make a group of changes durable.", &stats->commit);
    single(page, "lightpathd_commit_failures_total", "counter",
           "Commits that the store failed.", stats->commit_failures);
}

static void
add_state(struct page *page, const struct overview *overview)
{
    family(page, "lightpathd_build_info", "gauge",
           "Always 1; the labels give the version and the kind of store.");
    sample(page, LABELS("version", PACKAGE_VERSION, "store", overview->store),
           1);
    single(page, "lightpathd_leader", "gauge",
           "1 on the leader, 0 on a standby.", overview->leads);
    single(page, "lightpathd_store_healthy", "gauge",
           "0 while the store is failing.", !overview->fault);
    single(page, "lightpathd_revision", "gauge",
           "The revision of the last change.", overview->revision);

    family(page, "lightpathd_lightpaths", "gauge", "Lightpaths, by state.");
    for (size_t s = 0; s < N_LIGHTPATH_STATES; s++) {
        sample(page, LABELS("state", lightpath_state_names[s]),
               overview->lightpaths[s]);
    }

    single(page, "lightpathd_lightpaths_short_of_margin", "gauge",
           "Lightpaths with a segment that no longer passes with its mode.",
           overview->n_short_of_margin);

    uint32_t n_links = overview->network->graph->n_links;
    size_t links[N_LINK_STATES] = {0};
    for (uint32_t link = 0; link < n_links; link++) {
        links[overview->link_states[link]]++;
    }
    family(page, "lightpathd_links", "gauge", "Links, by state.");
    for (size_t s = 0; s < N_LINK_STATES; s++) {
        sample(page, LABELS("state", link_state_names[s]), links[s]);
    }
    single(page, "lightpathd_links_omitted", "gauge",
           "Links that have no series of their own, as there are too many.",
           n_links - MIN(n_links, MAX_LINKS));
}

enum figure {
    FIGURE_USABLE,
    FIGURE_USED,
    FIGURE_FRAGMENTATION, /* In ten-thousandths. */
};

/* Returns the most adjacent bits that are set in 'word'. */
static unsigned
longest_run(uint64_t word)
{
    unsigned n = 0;
    for (; word; word &= word << 1) {
        n++;
    }
    return n;
}

/* The share of the spare colours that lie outside their longest run. */
static unsigned
fragmentation(const uint64_t *usable, const uint64_t *held, size_t n_words)
{
    unsigned total = 0;
    unsigned longest = 0;
    unsigned run = 0; /* That reaches the end of the word before. */
    for (size_t i = 0; i < n_words; i++) {
        uint64_t spare = usable[i] & ~held[i];
        total += colours_count(&spare, 1);
        if (spare == UINT64_MAX) {
            run += 64;
        } else {
            unsigned ended = run + (unsigned) __builtin_ctzll(~spare);
            unsigned inner = longest_run(spare);
            longest = MAX(longest, MAX(ended, inner));
            run = (unsigned) __builtin_clzll(~spare);
        }
    }
    return total ? (total - MAX(longest, run)) * 10000 / total : 0;
}

static void
add_arcs(struct page *page, const struct overview *overview, enum figure figure)
{
    const struct graph *graph = overview->network->graph;
    for (uint32_t link = 0; link < MIN(graph->n_links, MAX_LINKS); link++) {
        uint32_t arcs[] = {graph->forward[link],
                           graph->reverse[graph->forward[link]]};
        for (size_t i = 0; i < 2 && arcs[i] != NO_ID; i++) {
            const uint64_t *usable = graph_usable(graph, arcs[i]);
            const uint64_t *held = occupancy_held(overview->occupancy, arcs[i]);
            const char *const *labels =
                LABELS("link", overview->network->links[link].name, "direction",
                       i ? "reverse" : "forward");
            if (figure == FIGURE_FRAGMENTATION) {
                sample_fixed(page, "", labels,
                             fragmentation(usable, held, graph->n_words), 4);
            } else {
                sample(page, labels,
                       colours_count(figure == FIGURE_USED ? held : usable,
                                     graph->n_words));
            }
        }
    }
}

/* Adds a sample for each of the first nodes that have a pool. */
static void
add_pools(struct page *page, const struct overview *overview,
          const uint32_t *by_node)
{
    const struct network *network = overview->network;
    const uint32_t *pools = network->graph->regenerators;

    for (uint32_t node = 0, n = 0;
         pools && node < network->graph->n_nodes && n < MAX_POOLS; node++) {
        if (pools[node]) {
            sample(page, LABELS("node", network->nodes[node].name),
                   by_node[node]);
            n++;
        }
    }
}

static void
add_regenerators(struct page *page, const struct overview *overview)
{
    family(page, "lightpathd_node_regenerators", "gauge",
           "Regenerators in a node's pool.");
    add_pools(page, overview, overview->network->graph->regenerators);
    family(page, "lightpathd_node_regenerators_used", "gauge",
           "Regenerators that lightpaths hold at a node.");
    add_pools(page, overview, overview->occupancy->regenerators_used);
}

static void
add_links(struct page *page, const struct overview *overview)
{
    family(page, "lightpathd_link_colours_usable", "gauge",
           "Colours that a link can carry.");
    add_arcs(page, overview, FIGURE_USABLE);
    family(page, "lightpathd_link_colours_used", "gauge",
           "Colours that lightpaths hold on a link.");
    add_arcs(page, overview, FIGURE_USED);
    family(page, "lightpathd_link_fragmentation_ratio", "gauge",
           "The share of a link's spare colours outside their longest run.");
    add_arcs(page, overview, FIGURE_FRAGMENTATION);

    const struct network *network = overview->network;
    family(page, "lightpathd_link_unavailable", "gauge",
           "1 for each link that is down or draining.");
    for (uint32_t link = 0, n = 0;
         link < network->graph->n_links && n < MAX_LINKS; link++) {
        if (overview->link_states[link] != LINK_UP) {
            sample(page,
                   LABELS("link", network->links[link].name, "state",
                          link_state_names[overview->link_states[link]]),
                   1);
            n++;
        }
    }
}

static void
add_store(struct page *page, struct store *store)
{
    family(page, "lightpathd_commit_age_seconds", "gauge",
           "How long the commit under way has taken so far.");
    sample_fixed(page, "", NULL, store_commit_age_ms(store), 3);
    single(page, "lightpathd_store_lost_changes", "gauge",
           "1 while the store lacks changes that it had made durable.",
           store_lost_revision(store) != 0);
}

static void
add_connections(struct page *page, const struct admission *admission)
{
    family(page, "lightpathd_connections", "gauge",
           "Open connections of admitted clients, by port.");
    for (size_t p = 0; p < N_PORTS; p++) {
        sample(page, LABELS("port", port_names[p]), admission->n_admitted[p]);
    }
    single(page, "lightpathd_connections_limit", "gauge",
           "The most connections that are admitted.",
           admission_max_admitted(admission));
    single(page, "lightpathd_connections_pending", "gauge",
           "Connections that are in their handshake or being closed.",
           admission->n_pending);
    family(page, "lightpathd_connections_admitted_total", "counter",
           "Connections admitted, by port.");
    for (size_t p = 0; p < N_PORTS; p++) {
        sample(page, LABELS("port", port_names[p]),
               admission->admitted_total[p]);
    }
    family(page, "lightpathd_connections_refused_total", "counter",
           "Connections that the daemon refused or ended, by reason.");
    for (size_t r = 0; r < N_REFUSALS; r++) {
        sample(page, LABELS("reason", refusal_names[r]),
               admission->refused_total[r]);
    }
    single(page, "lightpathd_output_queued_bytes", "gauge",
           "Output that peers have not taken yet.", admission->queued_bytes);

    const struct account *account;
    family(page, "lightpathd_client_connections", "gauge",
           "Open connections, by client.");
    LIST_FOREACH (account, &admission->accounts, node) {
        sample(page, LABELS("client", account->name), account->connections);
    }

    family(page, "lightpathd_certificate_expiry_timestamp_seconds", "gauge",
           "When a certificate expires; for a client, the one last shown.");
    sample(page, LABELS("certificate", "server"),
           admission->tls.server_expires_s);
    sample(page, LABELS("certificate", "ca"), admission->tls.ca_expires_s);
    LIST_FOREACH (account, &admission->accounts, node) {
        sample(page, LABELS("certificate", "client", "client", account->name),
               account->expires_s);
    }
}

static void
add_process(struct page *page, const struct admission *admission)
{
    single(page, "lightpathd_log_lines_lost_total", "counter",
           "Lines of the log that stderr did not take.", log_lost());
    single(page, "process_start_time_seconds", "gauge",
           "When the daemon started, in Unix time.", admission->started_s);

    struct timespec cpu;
    if (!clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &cpu)) {
        family(page, "process_cpu_seconds_total", "counter",
               "User and system CPU time.");
        sample_fixed(page, "", NULL, cpu.tv_sec * 1000 + cpu.tv_nsec / 1000000,
                     3);
    }

    /* The second number in the file counts resident pages. */
    char line[128];
    FILE *statm = fopen("/proc/self/statm", "re");
    if (statm) {
        const char *pages =
            fgets(line, sizeof line, statm) ? strchr(line, ' ') : NULL;
        if (pages) {
            single(page, "process_resident_memory_bytes", "gauge",
                   "Resident memory.",
                   strtoull(pages, NULL, 10) * sysconf(_SC_PAGESIZE));
        }
        (void) fclose(statm);
    }
}

void
metrics_format(const struct admission *admission, struct buffer *out)
{
    struct overview overview;
    service_overview(admission->service, &overview);

    struct page page = {.out = out};
    add_state(&page, &overview);
    add_store(&page, admission->service->store);
    add_requests(&page, overview.stats);
    add_connections(&page, admission);
    add_process(&page, admission);
    add_links(&page, &overview);
    add_regenerators(&page, &overview);
}
