/* lightpath-tapi: serves ONF T-API 2.1.3 over RESTCONF, in front of lightpathd.
 * restconf.h describes the way of a request. */
#include <signal.h>
#include <stdlib.h>
#include <systemd/sd-daemon.h>

#include "proto/server/log.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"
#include "tools/common/errors.h"
#include "tools/common/terminal.h"
#include "tools/tapi/restconf.h"

#define EXIT_MISUSE 2

static const struct flag flags[] = {
    {"dir", "DIR", "the site (default: $LIGHTPATH_DIR, else the installed one)",
     'd'},
    {"config", "FILE", "its configuration, if not DIR/lightpathd.conf", 'c'},
    {"listen", "HOST:PORT", "where to serve, if not where [tapi] says", 0},
    {"server", "HOST:PORT,...", "the daemons, if not the configured ones", 's'},
    {"help", NULL, "show this help", 'h'},
    {"version", NULL, "show the version", 'V'},
    {0},
};

static void
print_help(void)
{
    puts("usage: lightpath-tapi [OPTION...]\n"
         "Serves T-API 2.1.3 over RESTCONF, in front of lightpathd.\n");
    for (const struct flag *flag = flags; flag->name; flag++) {
        char *usage = xasprintf("--%s %s", flag->name,
                                flag->argument ? flag->argument : "");
        if (flag->letter) {
            printf("  -%c, %-23s %s\n", flag->letter, usage, flag->help);
        } else {
            printf("      %-23s %s\n", usage, flag->help);
        }
        free(usage);
    }
    puts("\nGive each controller a password with \"lightpathctl password "
         "NAME\".");
}

static void
leader_lost(void *aux, const struct error *why)
{
    struct gateway *gateway = aux;
    delegates_end_all(gateway->delegates, why);
}

static void
stop(evutil_socket_t number UNUSED, short what UNUSED, void *base)
{
    event_base_loopexit(base, NULL);
}

static void
feed_watchdog(evutil_socket_t fd UNUSED, short what UNUSED, void *aux UNUSED)
{
    sd_notify(false, "WATCHDOG=1");
}

static void
run_loop(struct event_base *base, const char *address)
{
    struct event *events[] = {
        xcheck(evsignal_new(base, SIGTERM, stop, base)),
        xcheck(evsignal_new(base, SIGINT, stop, base)),
        xcheck(event_new(base, -1, EV_PERSIST, feed_watchdog, NULL)),
    };
    evsignal_add(events[0], NULL);
    evsignal_add(events[1], NULL);
    uint64_t watchdog_us;
    if (sd_watchdog_enabled(false, &watchdog_us) > 0) {
        struct timeval period = clock_delay((int64_t) (watchdog_us / 2000));
        evtimer_add(events[2], &period);
    }

    log_start();
    log_line(LEVEL_NOTICE, "ready on %s", address);
    sd_notify(false, "READY=1");
    event_base_dispatch(base);
    log_line(LEVEL_NOTICE, "stopping");
    for (size_t i = 0; i < ARRAY_SIZE(events); i++) {
        event_free(events[i]);
    }
}

/* Ends every request that still waits.  The gateway stores nothing, so a
 * controller can repeat it later. */
static void
clear_gateway(struct gateway *gateway)
{
    login_destroy(gateway->login);
    if (gateway->delegates) {
        struct error *why = error_new(REASON_BUSY, "the gateway is stopping");
        delegates_end_all(gateway->delegates, why);
        error_destroy(why);
    }
    mirror_destroy(gateway->mirror);
    delegates_destroy(gateway->delegates);
    settings_destroy(gateway->settings);
}

static struct error *
serve(const struct options *options)
{
    struct event_base *base = xcheck(event_base_new());
    struct gateway gateway = {0};
    struct http_server *server = NULL;

    struct error *error = settings_create(options, &gateway.settings);
    error =
        error ? error : login_create(base, gateway.settings, &gateway.login);
    if (!error) {
        const char *address = options_text(
            options, "listen", settings_config(gateway.settings)->tapi.listen);
        error = http_server_create(base, gateway.settings, address,
                                   restconf_handle, &gateway, &server);
    }
    if (!error) {
        gateway.delegates = delegates_create(base, gateway.settings);
        gateway.mirror =
            mirror_create(base, gateway.settings, leader_lost, &gateway);
        run_loop(base, http_server_address(server));
    }

    http_server_destroy(server);
    clear_gateway(&gateway);

    /* libevent frees a connection only on a later turn of the loop. */
    event_base_loop(base, EVLOOP_NONBLOCK);
    log_stop();
    event_base_free(base);
    return error;
}

static struct error *
run(const struct options *options)
{
    if (options->n_operands) {
        return misuse("unexpected \"%s\"; see --help", options->operands[0]);
    }
    if (options_has(options, "help")) {
        print_help();
        return NULL;
    }
    if (options_has(options, "version")) {
        puts("lightpath-tapi " PACKAGE_VERSION);
        return NULL;
    }
    return serve(options);
}

int
main(int argc, char **argv)
{
    signal(SIGPIPE, SIG_IGN);
    signal(SIGHUP, SIG_IGN); /* There is nothing to reload: see settings.h. */
    json_object_seed(0);

    struct options options;
    options_init(&options, argc - 1, argv + 1);
    struct error *error = options_parse(&options, flags);
    error = error ? error : run(&options);

    int status = EXIT_SUCCESS;
    if (error) {
        terminal_warn("%s", error->message);
        status =
            error->reason == REASON_INVALID_PARAMS ? EXIT_MISUSE : EXIT_FAILURE;
    }
    error_destroy(error);
    options_clear(&options);
    return status;
}
