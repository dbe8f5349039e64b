/* Whether importing grows linearly: each format at the size of the largest
 * published network (3,815 nodes, 5,189 links) and at ten times that.  The
 * argument "limit" adds the largest network that is allowed.
 *
 * Each import runs in a process of its own, whose CPU time and peak memory
 * count.  The time is the least of a few runs. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "proto/import/import.h"
#include "proto/util/file.h"
#include "tests/bench/make_xls.h"
#include "tests/fuzz/make_xlsx.h"

#define WORLD_NODES 3815
#define WORLD_LINKS 5189
#define TARGET_RATIO 15

/* A file is its head, its nodes, the middle, its links and the tail.  In a node
 * I, X and Y stand for its number and position; in a link I, A, B and K for its
 * number, ends and length.  C is a comma, but for the first item.  Each letter
 * follows a '$'. */
struct format {
    const char *name, *head, *node, *middle, *link, *tail;
    const char *second_middle, *second_link;

    enum {
        AS_TEXT,
        AS_XLSX,
        AS_XLS
    } packing;
    bool small; /* The largest network would be past the limit on the file. */
};

static const struct format formats[] = {
    {.name = "native",
     .head = "{\"nodes\":[",
     .node = "$C{\"name\":\"City $I\",\"lon\":$X,\"lat\":$Y}\n",
     .middle = "],\"links\":[",
     .link = "$C{\"from\":\"City $A\",\"to\":\"City $B\",\"km\":$K}\n",
     .tail = "]}"},
    {.name = "GNPy",
     .head = "{\"elements\":[",
     .node = "$C{\"uid\":\"r$I\",\"type\":\"Roadm\"}\n",
     .middle = "",
     .link =
         ",{\"uid\":\"f$I\",\"type\":\"Fiber\",\"params\":{\"length\":$K}}\n",
     .second_middle = "],\"connections\":[",
     .second_link = "$C{\"from_node\":\"r$A\",\"to_node\":\"f$I\"},"
                    "{\"from_node\":\"f$I\",\"to_node\":\"r$B\"}\n",
     .tail = "]}"},
    {.name = "node-link",
     .head = "{\"nodes\":[",
     .node = "$C{\"id\":$I,\"name\":\"City $I\",\"pos\":[$X,$Y]}\n",
     .middle = "],\"edges\":[",
     .link = "$C{\"source\":$A,\"target\":$B,\"dist\":$K}\n",
     .tail = "]}"},
    {.name = "GML",
     .head = "graph [\n",
     .node = "node [ id $I label \"City $I\" lon $X lat $Y ]\n",
     .middle = "",
     .link = "edge [ source $A target $B dist $K ]\n",
     .tail = "]"},
    {.name = "GraphML",
     .head = "<graphml><graph>",
     .node = "<node id='$I'><data key='label'>City $I</data></node>\n",
     .middle = "",
     .link = "<edge source='$A' target='$B'><data key='km'>$K</data></edge>\n",
     .tail = "</graph></graphml>"},
    {.name = "SNDlib XML",
     .head = "<network><networkStructure><nodes>",
     .node = "<node "
             "id='N$I'><coordinates><x>$X</x><y>$Y</y></coordinates></node>\n",
     .middle = "</nodes><links>",
     .link = "<link id='L$I'><source>N$A</source><target>N$B</target></link>\n",
     .tail = "</links></networkStructure></network>"},
    {.name = "SNDlib",
     .head = "NODES (\n",
     .node = "N$I ( $X $Y )\n",
     .middle = ")\nLINKS (\n",
     .link = "L$I ( N$A N$B ) 0 0 0 0 ( 40 1 )\n",
     .tail = ")\n"},
    {.name = "CSV",
     .head = "from,to,km\n",
     .node = "",
     .middle = "",
     .link = "City $A,City $B,$K\n",
     .tail = ""},
    {.name = "edge list",
     .head = "",
     .node = "",
     .middle = "",
     .link = "$A $B $K\n",
     .tail = ""},
    {.name = ".xlsx",
     .head =
         "<workbook><sheets><sheet name='L' r:id='1'/></sheets></workbook>\f"
         "<Relationships><Relationship Id='1' Type='/worksheet' "
         "Target='s0.xml'/><Relationship Id='2' Type='/sharedStrings' "
         "Target='strings.xml'/></Relationships>\f<sst>",
     .node = "<si><t>City $I</t></si>",
     .middle = "</sst>\f<worksheet><sheetData>",
     .link = "<row><c t='s'><v>$A</v></c><c t='s'><v>$B</v></c>"
             "<c><v>$K</v></c></row>",
     .tail = "</sheetData></worksheet>",
     .packing = AS_XLSX},
    {.name = ".xls",
     .head = "from,to,km\n",
     .node = "",
     .middle = "",
     .link = "City $A,City $B,$K\n",
     .tail = "",
     .packing = AS_XLS,
     .small = true},
    {.name = "OpenROADM",
     .head = "{\"network\":[{\"network-id\":\"t\",\"node\":[",
     .node = "$C{\"node-id\":\"R$I-DEG1\",\"degree-attributes\":{"
             "\"avail-freq-maps\":[{\"freq-map\":\"AAAA////////\"}]}}\n",
     .middle = "],\"link\":[",
     .link = "$C{\"link-id\":\"$I\",\"link-type\":\"ROADM-TO-ROADM\","
             "\"source\":{\"source-node\":\"R$A-DEG1\"},\"destination\":{"
             "\"dest-node\":\"R$B-DEG1\"},\"link-concatenation\":[{"
             "\"SRLG-Id\":$A,\"SRLG-length\":$K}]}\n",
     .tail = "]}]}"},
    {.name = "  as XML",
     .head = "<network><network-id>t</network-id>",
     .node = "<node><node-id>R$I-DEG1</node-id><node-type>DEGREE</node-type>"
             "</node>\n",
     .middle = "",
     .link = "<link><link-type>ROADM-TO-ROADM</link-type><source><source-node>"
             "R$A-DEG1</source-node></source><destination><dest-node>R$B-DEG1"
             "</dest-node></destination><link-length>$K</link-length></link>\n",
     .tail = "</network>"},
    {.name = "Net2Plan",
     .head = "<network>",
     .node = "<node id='$I' name='City $I' xCoord='$X' yCoord='$Y'/>\n",
     .middle = "<layer>",
     .link = "<link id='$I' originNodeId='$A' destinationNodeId='$B' "
             "lengthInKm='$K'/>\n",
     .tail = "</layer></network>"},
    {.name = "OFDS",
     .head = "{\"networks\":[{\"nodes\":[",
     .node = "$C{\"id\":\"$I\",\"name\":\"City $I\",\"location\":{"
             "\"coordinates\":[$X,$Y]}}\n",
     .middle = "],\"spans\":[",
     .link = "$C{\"start\":\"$A\",\"end\":\"$B\",\"route\":{\"coordinates\":"
             "[[$X,$Y],[$X,0],[0,$Y]]}}\n",
     .tail = "]}]}"},
    {.name = "flex-net-sim",
     .head = "{\"nodes\":[",
     .node = "$C{\"id\":$I}\n",
     .middle = "],\"links\":[",
     .link = "$C{\"src\":$A,\"dst\":$B,\"length\":$K,\"slots\":320}\n",
     .tail = "]}"},
};

struct cost {
    double cpu_ms, peak_mib;
};

static void
check(bool good, const char *what)
{
    if (!good) {
        (void) fprintf(stderr, "bench_import: %s\n", what);
        exit(EXIT_FAILURE);
    }
}

/* The links are a ring, and then chords. */
static void
write_items(FILE *file, const char *pattern, unsigned n, unsigned n_nodes)
{
    for (unsigned i = 0; i < n; i++) {
        const unsigned values[] = {
            i,       i % n_nodes, (i + 1 + i / n_nodes * 37) % n_nodes,
            i % 170, i % 80,      10 + i % 900};
        static const char letters[] = "IABXYK";
        for (const char *p = pattern; *p; p++) {
            if (*p != '$') {
                (void) fputc(*p, file);
            } else if (*++p == 'C') {
                (void) fputs(i ? "," : "", file);
            } else {
                size_t k = strcspn(letters, (char[]){*p, '\0'});
                (void) fprintf(file, k < 3 ? "%u" : "%u.25", values[k]);
            }
        }
    }
}

static const char *
path_of(FILE *file)
{
    static char path[32];
    (void) snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
    return path;
}

/* Replaces the text in 'file' with its workbook.  A child does it, so that the
 * memory does not count against the imports. */
static void
pack(const struct format *format, unsigned n_links, FILE *file)
{
    (void) fflush(stdout);
    pid_t child = fork();
    check(child >= 0, "cannot fork");
    if (child) {
        int status;
        check(waitpid(child, &status, 0) == child && !status,
              "cannot make a workbook");
        return;
    }

    struct buffer text = {0};
    struct buffer book = {0};
    check(!file_read(path_of(file), SIZE_MAX, &text), "cannot read the text");
    if (format->packing == AS_XLSX) {
        make_xlsx(text.data, text.length, true, &book);
    } else {
        make_xls(text.data, (uint16_t) (n_links + 1), &book);
    }
    bool written = !ftruncate(fileno(file), 0)
                   && pwrite(fileno(file), book.data, book.length, 0)
                          == (ssize_t) book.length;
    _exit(written ? EXIT_SUCCESS : EXIT_FAILURE);
}

static FILE *
write_network(const struct format *format, unsigned n_nodes, unsigned n_links)
{
    FILE *file = tmpfile();
    check(file, "cannot make a temporary file");
    (void) fputs(format->head, file);
    write_items(file, format->node, n_nodes, n_nodes);
    (void) fputs(format->middle, file);
    write_items(file, format->link, n_links, n_nodes);
    if (format->second_link) {
        (void) fputs(format->second_middle, file);
        write_items(file, format->second_link, n_links, n_nodes);
    }
    (void) fputs(format->tail, file);
    check(!fflush(file) && !ferror(file), "cannot write a temporary file");
    if (format->packing != AS_TEXT) {
        pack(format, n_links, file);
    }
    return file;
}

static void
import_and_exit(FILE *file, unsigned n_nodes, unsigned n_links)
{
    struct buffer report = {0};
    struct network *network;

    struct error *error =
        import_file(path_of(file), import_options_create(), &report, &network);
    check(!error, error ? error->message : "");
    check(network->graph->n_nodes == n_nodes
              && network->graph->n_links == n_links,
          report.data);
    _exit(EXIT_SUCCESS);
}

static struct cost
measure(const struct format *format, unsigned n_nodes, unsigned n_links,
        int n_runs)
{
    FILE *file = write_network(format, n_nodes, n_links);
    struct cost cost = {INFINITY, 0};

    (void) fflush(stdout);
    for (int run = 0; run < n_runs; run++) {
        pid_t child = fork();
        check(child >= 0, "cannot fork");
        if (!child) {
            import_and_exit(file, n_nodes, n_links);
        }

        int status;
        struct rusage usage;
        check(wait4(child, &status, 0, &usage) == child && !status,
              "an import failed");
        double s = (double) (usage.ru_utime.tv_sec + usage.ru_stime.tv_sec);
        double us = (double) (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
        cost.cpu_ms = fmin(cost.cpu_ms, s * 1e3 + us / 1e3);
        cost.peak_mib = (double) usage.ru_maxrss / 1024;
    }
    (void) fclose(file);
    return cost;
}

int
main(int argc, char **argv)
{
    bool limit = argc > 1 && !strcmp(argv[1], "limit");

    printf("Import: %d nodes and %d links, then 10 times as many.  Linear "
           "growth is a ratio near 10; the target is under %d.\n\n",
           WORLD_NODES, WORLD_LINKS, TARGET_RATIO);
    printf("%-12s %8s %8s %6s %8s %8s %6s%s\n", "format", "1x ms", "10x ms",
           "ratio", "1x MiB", "10x MiB", "ratio",
           limit ? "  limit ms  limit MiB" : "");
    for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
        const struct format *format = &formats[i];
        struct cost one = measure(format, WORLD_NODES, WORLD_LINKS, 5);
        struct cost ten =
            measure(format, 10 * WORLD_NODES, 10 * WORLD_LINKS, 3);
        printf("%-12s %8.1f %8.1f %6.1f %8.1f %8.1f %6.1f", format->name,
               one.cpu_ms, ten.cpu_ms, ten.cpu_ms / one.cpu_ms, one.peak_mib,
               ten.peak_mib, ten.peak_mib / one.peak_mib);
        if (limit && !format->small) {
            struct cost most =
                measure(format, NETWORK_MAX_NODES, NETWORK_MAX_LINKS, 1);
            printf(" %9.0f %10.0f", most.cpu_ms, most.peak_mib);
        }
        printf("\n");
    }
    return EXIT_SUCCESS;
}
