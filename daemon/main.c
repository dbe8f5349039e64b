/* lightpathd's command line. */
#include <event2/event.h>
#include <getopt.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "daemon/net/server.h"
#include "daemon/serve.h"
#include "daemon/store/store.h"
#include "proto/server/log.h"
#include "proto/util/address.h"
#include "proto/util/xalloc.h"

#define DEFAULT_CONFIG SYSCONFDIR "/lightpathd/lightpathd.conf"
#define EXIT_USAGE 2

static const char usage[] =
    "Usage: lightpathd [-c FILE] [-n] [--listen HOST:PORT] [--https "
    "HOST:PORT]\n"
    "Finds and reserves lightpaths for SDN controllers, in the foreground.\n"
    "\n"
    "  -c, --config FILE       the configuration (" DEFAULT_CONFIG ")\n"
    "  -n, --check             check the configuration, certificates and\n"
    "                          network file, and exit\n"
    "      --listen HOST:PORT  serve JSON lines there, whatever FILE says\n"
    "      --https HOST:PORT   the same for HTTPS; \"off\" for none\n"
    "      --restore BACKUP    load a backup into a store that is empty or\n"
    "                          has lost changes, and exit\n"
    "      --accept-rollback   go on from what an etcd that was rolled back\n"
    "                          holds, and exit\n"
    "  -h, --help              show this\n"
    "  -V, --version           show the version\n"
    "\n"
    "SIGHUP reloads.  SIGTERM answers what was accepted, then exits.\n"
    "\n"
    "Example:\n"
    "  lightpathctl init site --topology europe.json\n"
    "  lightpathd -c site/lightpathd.conf\n";

struct command_line {
    struct config_source source;
    struct restore_options restore;
    bool check;
};

static bool
check_address(const char *flag, const char *text)
{
    struct address address;
    struct error *error = text ? address_parse(text, &address) : NULL;
    bool good = !error;

    if (error) {
        log_line(LEVEL_ERROR, "%s: %s", flag, error->message);
        error_destroy(error);
    }
    return good;
}

/* Returns the exit status, or -1 to go on. */
static int
parse_command_line(int argc, char *argv[], struct command_line *line)
{
    static const struct option options[] = {
        {"config", required_argument, NULL, 'c'},
        {"check", no_argument, NULL, 'n'},
        {"listen", required_argument, NULL, 'L'},
        {"https", required_argument, NULL, 'H'},
        {"restore", required_argument, NULL, 'R'},
        {"accept-rollback", no_argument, NULL, 'A'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {0},
    };

    for (int c; (c = getopt_long(argc, argv, "c:nhV", options, NULL)) != -1;) {
        switch (c) {
        case 'c':
            line->source.config_path = optarg;
            break;
        case 'n':
            line->check = true;
            break;
        case 'L':
            line->source.listen = optarg;
            break;
        case 'H':
            line->source.https = optarg;
            break;
        case 'R':
            line->restore.backup = optarg;
            break;
        case 'A':
            line->restore.accept_rollback = true;
            break;
        case 'h':
        case 'V':
            fputs(c == 'h' ? usage : PACKAGE_STRING "\n", stdout);
            return EXIT_SUCCESS;
        default:
            fputs("Try 'lightpathd --help'.\n", stderr);
            return EXIT_USAGE;
        }
    }

    if (optind < argc) {
        log_line(LEVEL_ERROR, "unexpected argument %s; try --help",
                 argv[optind]);
        return EXIT_USAGE;
    }
    const char *https = line->source.https;
    if (https && !strcmp(https, "off")) {
        https = NULL;
    }
    if (!check_address("--listen", line->source.listen)
        || !check_address("--https", https)) {
        return EXIT_USAGE;
    }
    return -1;
}

static bool
serves(const struct command_line *line)
{
    return !line->check && !line->restore.backup
           && !line->restore.accept_rollback;
}

static int
run(const struct command_line *line, struct config *config,
    struct network *network)
{
    struct event_base *base = xcheck(event_base_new());
    int status = serves(line) ? serve(base, &line->source, config, network)
                              : restore_offline(base, &line->source, config,
                                                network, &line->restore);
    event_base_free(base);
    return status;
}

int
main(int argc, char *argv[])
{
    struct command_line line = {.source.config_path = DEFAULT_CONFIG};
    int status = parse_command_line(argc, argv, &line);
    if (status >= 0) {
        return status;
    }

    /* A closed peer, to which OpenSSL writes without MSG_NOSIGNAL, and a file
     * past its limit are errors to handle. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    umask(S_IRWXG | S_IRWXO);
    json_object_seed(0);

    struct config *config = NULL;
    struct network *network = NULL;
    struct error *error = config_source_load(&line.source, &config);
    error = error ? error : network_load(config->network, &network);
    if (!error && (line.check || serves(&line))) {
        error = server_check(config);
        error = error ? error : store_check(config);
    }

    if (error) {
        log_line(LEVEL_ERROR, "%s", error->message);
        status = serves(&line) ? EXIT_REFUSED : EXIT_FAILURE;
    } else if (line.check) {
        if (network->warning) {
            log_line(LEVEL_WARNING, "%s", network->warning);
        }
        printf("The files are good: %" PRIu32 " nodes, %" PRIu32
               " links, %zu clients.\n",
               network->graph->n_nodes, network->graph->n_links,
               config->n_clients);
        status = EXIT_SUCCESS;
    } else {
        status = run(&line, config, network);
        config = NULL;
    }
    error_destroy(error);
    network_unref(network);
    config_destroy(config);
    return status;
}
