/* The load generator: TLS connections to loopback that each keep some requests
 * in flight.  It drives lightpathd and Redis with the same code: where one gets
 * a reserve and a release, the other gets a SET of the request under the same
 * name, and a DEL.  Every reply is checked.  It prints one JSON object. */
#include <arpa/inet.h>
#include <getopt.h>
#include <openssl/err.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/net/line_framer.h"
#include "daemon/net/tls_stream.h"
#include "proto/json/writer.h"
#include "proto/network/network.h"
#include "proto/server/socket.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

#define MAX_DEPTH 256
#define HELD 4 /* Lightpaths that a connection holds while it churns. */
#define SILENCE_MS 60000

enum workload {
    MODE_CHURN,   /* Reserves and releases in turn, and leaves nothing. */
    MODE_FILL,    /* Reserves PREFIX-0, PREFIX-1... */
    MODE_RELEASE, /* Releases those. */
    N_MODES
};
static const char *const mode_names[N_MODES] = {"churn", "fill", "release"};

struct load {
    const char *pki, *prefix;
    struct network *network;
    enum workload mode;
    bool redis;
    bool local; /* Targets are at most two hops away. */
    long port, pid, connections, depth, colours, milliseconds, requests;

    struct event_base *base;
    uint64_t random;
    long started, running, errors;
    int64_t end_ns, last_ns, server_cpu_ns;
    uint32_t *latencies_ns;
    size_t n_latencies, allocated;
    struct buffer name, params;
};

struct flight {
    int64_t sent_ns;
    bool reserve;
    bool timed; /* Not part of clearing up. */
};

struct client {
    struct load *load;
    long number;
    struct tls_stream stream;
    struct line_framer framer;
    long reserved, released;
    struct flight flights[MAX_DEPTH];
    long sent, answered;
};

static _Noreturn void
fail(const char *what)
{
    fprintf(stderr, "load: %s\n", what);
    ERR_print_errors_fp(stderr);
    exit(EXIT_FAILURE);
}

static uint32_t
draw(struct load *load, uint32_t bound)
{
    load->random = load->random * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t) ((load->random >> 32) * bound >> 32);
}

static uint32_t
draw_target(struct load *load, uint32_t source)
{
    const struct graph *graph = load->network->graph;
    if (!load->local) {
        return (source + 1 + draw(load, graph->n_nodes - 1)) % graph->n_nodes;
    }

    uint32_t node = source;
    for (int hop = 0; hop < 2; hop++) {
        uint32_t first = graph->first_out[node];
        uint32_t degree = graph->first_out[node + 1] - first;
        uint32_t next = degree ? graph->head[first + draw(load, degree)] : node;
        node = next == source ? node : next;
    }
    return node;
}

static void
make_params(struct load *load, bool reserve)
{
    struct buffer *params = &load->params;
    params->length = 0;
    struct json_writer w = {.out = params};
    json_write_object(&w, NULL);
    json_write_string(&w, "name", load->name.data);
    if (reserve) {
        uint32_t source = draw(load, load->network->graph->n_nodes);
        uint32_t target = draw_target(load, source);
        json_write_string(&w, "source", load->network->nodes[source].name);
        json_write_string(&w, "target", load->network->nodes[target].name);
        json_write_integer(&w, "colours",
                           1 + draw(load, (uint32_t) load->colours));
    }
    json_write_end(&w);
}

static void
add_bulk_string(struct buffer *out, const struct buffer *s)
{
    buffer_puts(out, "$");
    buffer_integer(out, (int64_t) s->length);
    buffer_puts(out, "\r\n");
    buffer_add(out, s->data, s->length);
    buffer_puts(out, "\r\n");
}

static void
add_request(struct client *c, bool reserve, long serial)
{
    struct load *load = c->load;
    load->name.length = 0;
    buffer_puts(&load->name, load->prefix);
    buffer_puts(&load->name, "-");
    buffer_integer(&load->name, serial);
    make_params(load, reserve);

    struct buffer *out = &c->stream.output;
    if (load->redis) {
        buffer_puts(out,
                    reserve ? "*3\r\n$3\r\nSET\r\n" : "*2\r\n$3\r\nDEL\r\n");
        add_bulk_string(out, &load->name);
        if (reserve) {
            add_bulk_string(out, &load->params);
        }
    } else {
        buffer_puts(out, "{\"jsonrpc\":\"2.0\",\"id\":");
        buffer_integer(out, c->sent);
        buffer_puts(out, reserve ? ",\"method\":\"lightpath.reserve\""
                                 : ",\"method\":\"lightpath.release\"");
        buffer_puts(out, ",\"params\":");
        buffer_add(out, load->params.data, load->params.length);
        buffer_puts(out, "}\n");
    }
}

/* Returns false if 'c' has nothing more to send. */
static bool
send_next(struct client *c, int64_t now_ns)
{
    struct load *load = c->load;
    bool timed =
        load->requests ? load->started < load->requests : now_ns < load->end_ns;
    bool reserve = load->mode == MODE_FILL;
    long serial = load->started;
    if (load->mode == MODE_CHURN && (timed || c->released < c->reserved)) {
        reserve = timed && c->reserved - c->released <= HELD;
        serial = (reserve ? c->reserved++ : c->released++) * load->connections
                 + c->number;
    } else if (!timed) {
        return false;
    }

    add_request(c, reserve, serial);
    c->flights[c->sent++ % MAX_DEPTH] = (struct flight){now_ns, reserve, timed};
    load->started += timed;
    return true;
}

static void
take_reply(struct client *c, const struct frame *reply, int64_t now_ns)
{
    struct load *load = c->load;
    if (c->answered == c->sent || !reply->data) {
        fail("a reply that was not asked for");
    }

    const struct flight *flight = &c->flights[c->answered++ % MAX_DEPTH];
    const char *sign = load->redis       ? (flight->reserve ? "+OK" : ":1")
                       : flight->reserve ? "\"result\":{"
                                         : "\"released\":true";
    if (!memmem(reply->data, reply->length, sign, strlen(sign))) {
        if (!load->errors++) {
            fprintf(stderr, "load: %.*s\n", (int) reply->length, reply->data);
        }
    } else if (flight->timed) {
        int64_t ns = now_ns - flight->sent_ns;
        load->latencies_ns =
            xgrow(load->latencies_ns, load->n_latencies, &load->allocated,
                  sizeof *load->latencies_ns);
        load->latencies_ns[load->n_latencies++] =
            ns > UINT32_MAX ? UINT32_MAX : (uint32_t) ns;
        load->last_ns = now_ns;
    }
}

static void
client_ready(evutil_socket_t fd UNUSED, short what, void *aux)
{
    struct client *c = aux;
    tls_stream_notice(&c->stream, what);
    while (c->stream.readable) {
        char data[16384];
        size_t n;
        enum tls_stream_result result =
            tls_stream_read(&c->stream, data, sizeof data, &n);
        if (result == TLS_STREAM_DONE) {
            line_framer_add(&c->framer, data, n);
        } else if (result != TLS_STREAM_WAIT) {
            fail("the server hung up");
        }
    }

    int64_t now_ns = clock_monotonic_ns();
    struct frame reply;
    while (line_framer_next(&c->framer, &reply)) {
        take_reply(c, &reply, now_ns);
    }
    while (c->sent - c->answered < c->load->depth && send_next(c, now_ns)) {
    }
    if (tls_stream_flush(&c->stream) == TLS_STREAM_FAILED) {
        fail("cannot write to the server");
    }

    bool waiting = c->sent > c->answered;
    tls_stream_watch(&c->stream, waiting);
    c->load->running -= !waiting;
}

static SSL_CTX *
make_context(const char *pki)
{
    char *ca = xasprintf("%s/ca.crt", pki);
    char *certificate = xasprintf("%s/controller.crt", pki);
    char *key = xasprintf("%s/controller.key", pki);
    SSL_CTX *context = xcheck(SSL_CTX_new(TLS_client_method()));

    /* One cipher for both servers, whatever each prefers. */
    if (!SSL_CTX_load_verify_file(context, ca)
        || !SSL_CTX_use_certificate_chain_file(context, certificate)
        || !SSL_CTX_use_PrivateKey_file(context, key, SSL_FILETYPE_PEM)
        || !SSL_CTX_set_ciphersuites(context, "TLS_AES_128_GCM_SHA256")) {
        fail("cannot load the certificates");
    }
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    free(ca);
    free(certificate);
    free(key);
    return context;
}

static void
client_connect(struct client *c, SSL_CTX *context)
{
    struct sockaddr_in address = {
        .sin_family = AF_INET,
        .sin_port = htons((uint16_t) c->load->port),
        .sin_addr = {htonl(INADDR_LOOPBACK)},
    };
    struct timeval timeout = clock_delay(SILENCE_MS);
    int fd = socket(AF_INET, SOCK_STREAM, 0);
    if (fd < 0 || connect(fd, (struct sockaddr *) &address, sizeof address)) {
        fail("cannot connect");
    }
    socket_tune(fd);
    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);

    tls_stream_open(&c->stream, c->load->base, fd, xcheck(SSL_new(context)),
                    client_ready, c);
    SSL_set_connect_state(c->stream.ssl);
    if (tls_stream_handshake(&c->stream) != TLS_STREAM_DONE) {
        fail("the handshake failed");
    }
    evutil_make_socket_nonblocking(fd);
}

static void
check_progress(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    const struct load *load = aux;
    if ((clock_monotonic_ns() - load->last_ns) / 1000000 > SILENCE_MS) {
        fail("the server has stopped answering");
    }
}

static int64_t
server_cpu_ns(const struct load *load)
{
    clockid_t clock;
    struct timespec used;
    if (clock_getcpuclockid((pid_t) load->pid, &clock)
        || clock_gettime(clock, &used)) {
        fail("cannot read the server's CPU time");
    }
    return used.tv_sec * INT64_C(1000000000) + used.tv_nsec;
}

/* Returns the time from the first request to the last timed reply. */
static int64_t
run(struct load *load)
{
    SSL_CTX *context = make_context(load->pki);
    struct client *clients = xcalloc(load->connections, sizeof *clients);
    load->base = xcheck(event_base_new());
    for (long i = 0; i < load->connections; i++) {
        clients[i].load = load;
        clients[i].number = i;
        client_connect(&clients[i], context);
    }

    struct event *watch =
        xcheck(event_new(load->base, -1, EV_PERSIST, check_progress, load));
    event_add(watch, &(struct timeval){.tv_sec = 1});
    int64_t cpu_before_ns = server_cpu_ns(load);
    int64_t start_ns = load->last_ns = clock_monotonic_ns();
    load->end_ns = start_ns + load->milliseconds * 1000000;
    load->running = load->connections;
    for (long i = 0; i < load->connections; i++) {
        client_ready(-1, 0, &clients[i]);
    }
    while (load->running) {
        event_base_loop(load->base, EVLOOP_ONCE);
    }
    load->server_cpu_ns = server_cpu_ns(load) - cpu_before_ns;

    for (long i = 0; i < load->connections; i++) {
        tls_stream_shut_down(&clients[i].stream);
        tls_stream_close(&clients[i].stream);
        line_framer_free(&clients[i].framer);
    }
    free(clients);
    event_free(watch);
    event_base_free(load->base);
    SSL_CTX_free(context);
    return load->last_ns - start_ns;
}

static int
compare_latencies(const void *a, const void *b)
{
    uint32_t x = *(const uint32_t *) a;
    uint32_t y = *(const uint32_t *) b;
    return (x > y) - (x < y);
}

static void
report(struct load *load, int64_t elapsed_ns)
{
    size_t n = load->n_latencies;
    if (!n) {
        fail("no request succeeded");
    }
    qsort(load->latencies_ns, n, sizeof *load->latencies_ns, compare_latencies);
    uint32_t median_ns = load->latencies_ns[n / 2];
    uint32_t p99_ns = load->latencies_ns[n * 99 / 100];
    printf("{\"requests\":%zu,\"errors\":%ld,\"rate\":%.0f,\"p50_ms\":%.4f,"
           "\"p99_ms\":%.4f,\"cpu_us\":%.2f}\n",
           n, load->errors, (double) n * 1e9 / (double) elapsed_ns,
           median_ns / 1e6, p99_ns / 1e6,
           (double) load->server_cpu_ns / 1e3 / (double) n);
}

static long
number(long most)
{
    char *end;
    long n = strtol(optarg, &end, 10);
    if (*end || n < 1 || n > most) {
        fail(xasprintf("%s is not a number from 1 to %ld", optarg, most));
    }
    return n;
}

static _Noreturn void
usage(void)
{
    fail("usage: load -p PORT -P PID -k PKI-DIR -f NETWORK [-r] [-l]\n"
         "  [-m churn|fill|release] [-t MILLISECONDS | -n REQUESTS]\n"
         "  [-c CONNECTIONS] [-d DEPTH] [-w MOST-COLOURS] [-x NAME-PREFIX]\n"
         "-r speaks to Redis; -l joins nodes at most two hops apart.");
}

static void
parse_options(struct load *load, int argc, char **argv)
{
    struct error *error = NULL;
    for (int o; (o = getopt(argc, argv, "p:P:k:f:rlm:t:n:c:d:w:x:")) != -1;) {
        switch (o) {
        case 'p':
            load->port = number(65535);
            break;
        case 'P':
            load->pid = number(INT32_MAX);
            break;
        case 'k':
            load->pki = optarg;
            break;
        case 'f':
            if ((error = network_load(optarg, &load->network))) {
                fail(error->message);
            }
            break;
        case 'r':
            load->redis = true;
            break;
        case 'l':
            load->local = true;
            break;
        case 'm':
            for (load->mode = 0; load->mode < N_MODES
                                 && strcmp(optarg, mode_names[load->mode]) != 0;
                 load->mode++) {
            }
            break;
        case 't':
            load->milliseconds = number(600000);
            break;
        case 'n':
            load->requests = number(100000000);
            break;
        case 'c':
            load->connections = number(1000);
            break;
        case 'd':
            load->depth = number(MAX_DEPTH);
            break;
        case 'w':
            load->colours = number(COLOURS_MAX);
            break;
        case 'x':
            load->prefix = optarg;
            break;
        default:
            usage();
        }
    }
    if (optind < argc || !load->port || !load->pid || !load->pki
        || !load->network || load->mode == N_MODES) {
        usage();
    }
}

int
main(int argc, char **argv)
{
    struct load load = {
        .prefix = "load",
        .connections = 32,
        .depth = 1,
        .colours = 4,
        .milliseconds = 2000,
    };
    signal(SIGPIPE, SIG_IGN);
    parse_options(&load, argc, argv);
    for (const char *s = load.prefix; *s; s++) {
        load.random = load.random * 31 + (unsigned char) *s;
    }

    report(&load, run(&load));
    free(load.latencies_ns);
    buffer_free(&load.name);
    buffer_free(&load.params);
    network_unref(load.network);
    return EXIT_SUCCESS;
}
