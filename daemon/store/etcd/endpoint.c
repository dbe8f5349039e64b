#include "daemon/store/etcd/endpoint.h"

#include <arpa/inet.h>
#include <event2/buffer.h>
#include <event2/bufferevent_ssl.h>
#include <event2/http.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <stdlib.h>

#include "daemon/store/etcd/resolver.h"
#include "proto/util/xalloc.h"

enum {
    MAX_HEADER_BYTES = 64 << 10,
    MAX_BODY_BYTES = 64 << 20,
    MAX_WRITE_BYTES = 1 << 20,
};

struct endpoint {
    char *url;
    char *authority; /* For the Host header. */
    char *host;      /* Without brackets. */
    int port;
    bool tls;
    struct resolver *resolver;
    size_t failures; /* Picks one of the addresses of 'host'. */
};

struct endpoints {
    struct endpoint *items;
    size_t n;
    size_t current;
    char *ca, *certificate, *key;
};

static const struct endpoint *
current(const struct endpoints *endpoints)
{
    return &endpoints->items[endpoints->current];
}

static struct error *
parse_url(const char *url, struct endpoint *endpoint)
{
    struct evhttp_uri *uri = evhttp_uri_parse(url);
    const char *scheme = uri ? evhttp_uri_get_scheme(uri) : NULL;
    const char *host = uri ? evhttp_uri_get_host(uri) : NULL;
    const char *path = uri ? evhttp_uri_get_path(uri) : NULL;
    bool valid = scheme && host && *host && !evhttp_uri_get_userinfo(uri)
                 && (!strcmp(scheme, "http") || !strcmp(scheme, "https"))
                 && (!path || !*path || !strcmp(path, "/"));

    if (valid) {
        endpoint->url = xstrdup(url);
        endpoint->port = evhttp_uri_get_port(uri);
        endpoint->authority = xasprintf("%s:%d", host, endpoint->port);
        endpoint->host =
            *host == '[' ? xstrndup(host + 1, strlen(host) - 2) : xstrdup(host);
        endpoint->tls = !strcmp(scheme, "https");
    }
    if (uri) {
        evhttp_uri_free(uri);
    }
    return valid ? NULL
                 : error_new(REASON_INVALID_PARAMS,
                             "the etcd endpoint %s is not of the form "
                             "http://HOST:PORT or https://HOST:PORT",
                             url);
}

static const char *
tls_reason(unsigned long code)
{
    const char *reason = ERR_SYSTEM_ERROR(code) ? strerror(ERR_GET_REASON(code))
                                                : ERR_reason_error_string(code);
    return reason ? reason : "unknown error";
}

/* Each connection reads the files anew, so they can be replaced at any time. */
static struct error *
make_context(const struct endpoints *e, SSL_CTX **contextp)
{
    SSL_CTX *context = xcheck(SSL_CTX_new(TLS_client_method()));
    const char *bad = NULL;

    ERR_clear_error();
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    SSL_CTX_set_options(context, SSL_OP_IGNORE_UNEXPECTED_EOF);
    SSL_CTX_set_default_passwd_cb_userdata(context, ""); /* Never prompt. */
    if (e->ca ? !SSL_CTX_load_verify_file(context, e->ca)
              : !SSL_CTX_set_default_verify_paths(context)) {
        bad = e->ca ? e->ca : "the system's CAs";
    } else if (e->certificate
               && !SSL_CTX_use_certificate_chain_file(context,
                                                      e->certificate)) {
        bad = e->certificate;
    } else if (e->key
               && (!SSL_CTX_use_PrivateKey_file(context, e->key,
                                                SSL_FILETYPE_PEM)
                   || !SSL_CTX_check_private_key(context))) {
        bad = e->key;
    }

    if (bad) {
        SSL_CTX_free(context);
        const char *reason = tls_reason(ERR_peek_error());
        ERR_clear_error();
        return error_new(REASON_INVALID_PARAMS, "cannot use %s for etcd: %s",
                         bad, reason);
    }
    *contextp = context;
    return NULL;
}

static char *
copy_or_null(const char *s)
{
    return s ? xstrdup(s) : NULL;
}

struct error *
endpoints_create(const struct config *config, struct endpoints **endpointsp)
{
    struct endpoints *e = xcalloc(1, sizeof *e);
    struct error *error = NULL;

    e->n = config->n_etcd_endpoints;
    e->items = xcalloc(e->n, sizeof *e->items);
    e->ca = copy_or_null(config->etcd_ca);
    e->certificate = copy_or_null(config->etcd_certificate);
    e->key = copy_or_null(config->etcd_key);

    bool wants_tls = e->ca || e->certificate;
    for (size_t i = 0; !error && i < e->n; i++) {
        error = parse_url(config->etcd_endpoints[i], &e->items[i]);
        if (!error && wants_tls && !e->items[i].tls) {
            error = error_new(REASON_INVALID_PARAMS,
                              "certificates are set for etcd, but the endpoint "
                              "%s is not https",
                              e->items[i].url);
        }
    }
    if (!error && wants_tls) {
        SSL_CTX *context = NULL;
        error = make_context(e, &context);
        SSL_CTX_free(context);
    }
    if (error) {
        endpoints_destroy(e);
        e = NULL;
    }
    *endpointsp = e;
    return error;
}

void
endpoints_destroy(struct endpoints *endpoints)
{
    if (endpoints) {
        for (size_t i = 0; i < endpoints->n; i++) {
            free(endpoints->items[i].url);
            free(endpoints->items[i].authority);
            free(endpoints->items[i].host);
            resolver_destroy(endpoints->items[i].resolver);
        }
        free(endpoints->items);
        free(endpoints->ca);
        free(endpoints->certificate);
        free(endpoints->key);
        free(endpoints);
    }
}

size_t
endpoints_count(const struct endpoints *endpoints)
{
    return endpoints->n;
}

const char *
endpoints_url(const struct endpoints *endpoints, size_t index)
{
    return endpoints->items[index].url;
}

void
endpoints_resolve(struct endpoints *endpoints)
{
    for (size_t i = 0; i < endpoints->n; i++) {
        endpoints->items[i].resolver =
            resolver_create(endpoints->items[i].host);
    }
}

size_t
endpoints_current(const struct endpoints *endpoints)
{
    return endpoints->current;
}

void
endpoints_use(struct endpoints *endpoints, size_t index)
{
    endpoints->current = index % endpoints->n;
}

void
endpoints_note_failure(struct endpoints *endpoints)
{
    endpoints->items[endpoints->current].failures++;
    endpoints_use(endpoints, endpoints->current + 1);
}

bool
endpoints_is_resolving(const struct endpoints *endpoints)
{
    return resolver_is_waiting(current(endpoints)->resolver);
}

static struct error *
make_tls_stream(const struct endpoints *endpoints, struct event_base *base,
                struct bufferevent **stream)
{
    SSL_CTX *context = NULL;
    struct error *error = make_context(endpoints, &context);
    if (error) {
        return error;
    }

    SSL *ssl = xcheck(SSL_new(context));
    const char *host = current(endpoints)->host;
    SSL_CTX_free(context);
    if (!X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl), host)
        && (!SSL_set1_host(ssl, host)
            || !SSL_set_tlsext_host_name(ssl, host))) {
        SSL_free(ssl);
        return error_new(REASON_STORAGE, "TLS cannot check that host name");
    }
    *stream = xcheck(bufferevent_openssl_socket_new(
        base, -1, ssl, BUFFEREVENT_SSL_CONNECTING,
        BEV_OPT_CLOSE_ON_FREE | BEV_OPT_DEFER_CALLBACKS));
    return NULL;
}

struct error *
endpoints_connect(struct endpoints *endpoints, struct event_base *base,
                  struct evhttp_connection **connectionp)
{
    char address[NI_MAXHOST];
    struct bufferevent *stream = NULL;
    struct error *error = resolver_get(current(endpoints)->resolver,
                                       current(endpoints)->failures, address);
    if (!error && current(endpoints)->tls) {
        error = make_tls_stream(endpoints, base, &stream);
    }
    if (error) {
        return error;
    }

    struct evhttp_connection *connection =
        xcheck(evhttp_connection_base_bufferevent_new(
            base, NULL, stream, address, current(endpoints)->port));
    evhttp_connection_set_max_headers_size(connection, MAX_HEADER_BYTES);
    evhttp_connection_set_max_body_size(connection, MAX_BODY_BYTES);
    bufferevent_set_max_single_write(
        evhttp_connection_get_bufferevent(connection), MAX_WRITE_BYTES);
    *connectionp = connection;
    return NULL;
}

struct error *
endpoints_post(const struct endpoints *endpoints,
               struct evhttp_connection *connection,
               struct evhttp_request *request, const char *path,
               const struct buffer *body)
{
    struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
    struct bufferevent *stream = evhttp_connection_get_bufferevent(connection);
    bool is_new = bufferevent_getfd(stream) < 0;

    evhttp_add_header(headers, "Host", current(endpoints)->authority);
    evhttp_add_header(headers, "Content-Type", "application/json");

    /* A member without a quorum then refuses at once instead of waiting. */
    evhttp_add_header(headers, "Grpc-Metadata-hasleader", "true");

    evbuffer_add(evhttp_request_get_output_buffer(request), body->data,
                 body->length);
    if (evhttp_make_request(connection, request, EVHTTP_REQ_POST, path)) {
        return error_new(REASON_STORAGE, "cannot open a connection");
    }
    if (is_new) {
        setsockopt(bufferevent_getfd(stream), IPPROTO_TCP, TCP_NODELAY,
                   &(int){1}, sizeof(int));
    }
    return NULL;
}

struct error *
endpoints_explain(struct evhttp_connection *connection)
{
    struct bufferevent *stream = evhttp_connection_get_bufferevent(connection);
    const SSL *ssl = bufferevent_openssl_get_ssl(stream);

    if (ssl && SSL_get_verify_result(ssl) != X509_V_OK) {
        return error_new(
            REASON_STORAGE, "its certificate is not trusted: %s",
            X509_verify_cert_error_string(SSL_get_verify_result(ssl)));
    }

    unsigned long code;
    while (ssl && (code = bufferevent_get_openssl_error(stream))) {
        if (ERR_GET_LIB(code) == ERR_LIB_SSL) {
            return error_new(REASON_STORAGE, "TLS failed: %s",
                             tls_reason(code));
        }
    }
    return error_new(REASON_STORAGE, "the connection was refused or lost");
}
