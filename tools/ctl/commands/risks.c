/* lightpathctl risks: which single failures would leave lightpaths dark.
 *
 * It asks the daemon one question at a time, a link.set with dry_run for each
 * link, node and SRLG.  So it changes nothing, the daemon serves its other
 * clients in between, and each answer is what a real cut would do just then. */
#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "tools/client/rpc.h"
#include "tools/common/progress.h"
#include "tools/common/terminal.h"
#include "tools/common/text_table.h"
#include "tools/ctl/print/print.h"
#include "tools/ctl/run_method.h"

/* Each is also the param of link.set that selects such a thing. */
enum failure_kind {
    FAILURE_LINK,
    FAILURE_SRLG,
    FAILURE_NODE,
    N_FAILURE_KINDS
};
static const char *const kind_names[N_FAILURE_KINDS] = {"link", "srlg", "node"};

struct risk {
    enum failure_kind kind;
    const char *name; /* A key of the survey's 'things'. */
    json_t *failed;   /* The names of the lightpaths that would go dark. */
    json_t *ending;   /* Those of them that start or end at the failed node. */
};

struct survey {
    struct client *client;
    json_t *things[N_FAILURE_KINDS]; /* Sets of names, as objects. */
    json_t *ends;         /* Each lightpath's [source, target], by its name. */
    json_t *already_dark; /* A set of names. */
    json_int_t first_revision, last_revision;

    struct risk *risks;
    size_t n_risks, allocated;
    size_t n_tried[N_FAILURE_KINDS];
};

static void
add_to_set(json_t *set, const char *name)
{
    json_object_set_new(set, name, json_true());
}

static void
note_links(json_t *page, void *survey_)
{
    struct survey *survey = survey_;
    const json_t *links = json_object_get(page, "links");

    for (size_t i = 0; i < json_array_size(links); i++) {
        const json_t *link = json_array_get(links, i);
        const json_t *srlgs = json_object_get(link, "srlgs");

        add_to_set(survey->things[FAILURE_LINK], rpc_string(link, "name"));
        add_to_set(survey->things[FAILURE_NODE], rpc_string(link, "from"));
        add_to_set(survey->things[FAILURE_NODE], rpc_string(link, "to"));
        for (size_t j = 0; j < json_array_size(srlgs); j++) {
            add_to_set(survey->things[FAILURE_SRLG],
                       json_string_value(json_array_get(srlgs, j)));
        }
    }
}

static void
note_revision(struct survey *survey, const json_t *result)
{
    survey->last_revision =
        json_integer_value(json_object_get(result, "revision"));
    if (!survey->first_revision) {
        survey->first_revision = survey->last_revision;
    }
}

static void
note_lightpaths(json_t *page, void *survey_)
{
    struct survey *survey = survey_;
    const json_t *lightpaths = json_object_get(page, "lightpaths");

    note_revision(survey, page);
    for (size_t i = 0; i < json_array_size(lightpaths); i++) {
        const json_t *lp = json_array_get(lightpaths, i);
        const char *name = rpc_string(lp, "name");

        json_object_set_new(survey->ends, name,
                            json_pack("[ss]", rpc_string(lp, "source"),
                                      rpc_string(lp, "target")));
        if (!strcmp(rpc_string(lp, "state"), "failed")) {
            add_to_set(survey->already_dark, name);
        }
    }
}

static bool
ends_at(const struct survey *survey, const char *lightpath, const char *node)
{
    const json_t *ends = json_object_get(survey->ends, lightpath);
    for (size_t i = 0; i < json_array_size(ends); i++) {
        if (!strcmp(json_string_value(json_array_get(ends, i)), node)) {
            return true;
        }
    }
    return false;
}

/* Records a risk if the dry run's 'failed' has lightpaths that are lit now. */
static void
note_outcome(struct survey *survey, enum failure_kind kind, const char *name,
             const json_t *failed)
{
    struct risk risk = {kind, name, xcheck(json_array()), xcheck(json_array())};

    for (size_t i = 0; i < json_array_size(failed); i++) {
        json_t *item = json_array_get(failed, i);
        const char *lightpath = json_string_value(item);
        if (!lightpath || json_object_get(survey->already_dark, lightpath)) {
            continue;
        }
        json_array_append(risk.failed, item);
        if (kind == FAILURE_NODE && ends_at(survey, lightpath, name)) {
            json_array_append(risk.ending, item);
        }
    }

    if (json_array_size(risk.failed)) {
        survey->risks = xgrow(survey->risks, survey->n_risks,
                              &survey->allocated, sizeof risk);
        survey->risks[survey->n_risks++] = risk;
    } else {
        json_decref(risk.failed);
        json_decref(risk.ending);
    }
}

static struct error *
try_failure(struct survey *survey, enum failure_kind kind, const char *name)
{
    json_t *result;
    struct error *error =
        client_call(survey->client, methods[METHOD_LINK_SET].name,
                    xcheck(json_pack("{sssssb}", kind_names[kind], name,
                                     "state", "down", "dry_run", true)),
                    &result);

    if (error && error->reason == REASON_NOT_FOUND) {
        error_destroy(error); /* A reload has removed it meanwhile. */
        return NULL;
    }
    if (!error) {
        survey->n_tried[kind]++;
        note_revision(survey, result);
        note_outcome(survey, kind, name, json_object_get(result, "failed"));
        json_decref(result);
    }
    return error;
}

static struct error *
try_all_failures(struct survey *survey)
{
    struct progress progress = progress_start();
    struct error *error = NULL;
    size_t total = 0, done = 0;

    for (int kind = 0; kind < N_FAILURE_KINDS; kind++) {
        total += json_object_size(survey->things[kind]);
    }
    for (int kind = 0; kind < N_FAILURE_KINDS; kind++) {
        json_t *things = survey->things[kind];
        for (void *at = json_object_iter(things); at && !error;
             at = json_object_iter_next(things, at)) {
            progress_draw(&progress, (double) done++ / (double) total);
            error = try_failure(survey, kind, json_object_iter_key(at));
        }
    }
    progress_erase(&progress);
    return error;
}

/* Worst first. */
static int
compare_risks(const void *a_, const void *b_)
{
    const struct risk *a = a_, *b = b_;
    size_t n_a = json_array_size(a->failed), n_b = json_array_size(b->failed);

    if (n_a != n_b) {
        return n_a > n_b ? -1 : 1;
    }
    if (a->kind != b->kind) {
        return (int) a->kind - (int) b->kind;
    }
    return strcmp(a->name, b->name);
}

static json_t *
list_of_set(json_t *set)
{
    json_t *list = xcheck(json_array());
    for (void *at = json_object_iter(set); at;
         at = json_object_iter_next(set, at)) {
        json_array_append_new(list, json_string(json_object_iter_key(at)));
    }
    return list;
}

static void
print_json(const struct survey *survey)
{
    json_t *risks = xcheck(json_array());
    for (size_t i = 0; i < survey->n_risks; i++) {
        const struct risk *risk = &survey->risks[i];
        json_array_append_new(
            risks,
            json_pack("{sssssOsO*}", "kind", kind_names[risk->kind], "name",
                      risk->name, "failed", risk->failed, "ending",
                      risk->kind == FAILURE_NODE ? risk->ending : NULL));
    }

    json_t *report = xcheck(json_pack(
        "{so s{sIsIsI} so sI}", "risks", risks, "tried", "links",
        (json_int_t) survey->n_tried[FAILURE_LINK], "nodes",
        (json_int_t) survey->n_tried[FAILURE_NODE], "srlgs",
        (json_int_t) survey->n_tried[FAILURE_SRLG], "already_failed",
        list_of_set(survey->already_dark), "revision", survey->last_revision));
    terminal_json(report);
    json_decref(report);
}

static void
print_table(const struct survey *survey)
{
    struct text_table *table =
        text_table_create("FAILURE NAME >DARK >ENDING LIGHTPATHS");

    for (size_t i = 0; i < survey->n_risks; i++) {
        const struct risk *risk = &survey->risks[i];
        struct buffer names = {0};

        print_add_joined(&names, risk->failed, ", ");
        text_table_add(table, "%s", kind_names[risk->kind]);
        text_table_add(table, "%s", risk->name);
        text_table_add(table, "%zu", json_array_size(risk->failed));
        if (risk->kind == FAILURE_NODE) {
            text_table_add(table, "%zu", json_array_size(risk->ending));
        } else {
            text_table_add(table, "-");
        }
        text_table_add(table, "%s", names.data);
        buffer_free(&names);
    }
    text_table_print(table);
    text_table_destroy(table);
    putchar('\n');
}

static void
print_text(const struct survey *survey)
{
    const size_t *n = survey->n_tried;

    if (survey->n_risks) {
        print_table(survey);
    }
    terminal_say("%zu of %zu single failures would leave lightpaths dark "
                 "(links: %zu, nodes: %zu, SRLGs: %zu).",
                 survey->n_risks,
                 n[FAILURE_LINK] + n[FAILURE_NODE] + n[FAILURE_SRLG],
                 n[FAILURE_LINK], n[FAILURE_NODE], n[FAILURE_SRLG]);
    if (json_object_size(survey->already_dark)) {
        json_t *list = list_of_set(survey->already_dark);
        struct buffer names = {0};
        print_add_joined(&names, list, ", ");
        terminal_say("Dark already, and not counted: %s", names.data);
        buffer_free(&names);
        json_decref(list);
    }
}

static void
survey_clear(struct survey *survey)
{
    for (size_t i = 0; i < survey->n_risks; i++) {
        json_decref(survey->risks[i].failed);
        json_decref(survey->risks[i].ending);
    }
    free(survey->risks);
    for (int kind = 0; kind < N_FAILURE_KINDS; kind++) {
        json_decref(survey->things[kind]);
    }
    json_decref(survey->ends);
    json_decref(survey->already_dark);
    client_destroy(survey->client);
}

static void
report(const struct invocation *invocation, struct survey *survey)
{
    if (survey->n_risks) {
        qsort(survey->risks, survey->n_risks, sizeof(struct risk),
              compare_risks);
    }
    if (invocation_has(invocation, "json")) {
        print_json(survey);
    } else {
        print_text(survey);
    }
    if (survey->first_revision != survey->last_revision) {
        terminal_warn("the state changed meanwhile, from revision %lld to "
                      "%lld; each row was true when it was tried",
                      survey->first_revision, survey->last_revision);
    }
}

static struct error *
run_risks(const struct invocation *invocation)
{
    struct survey survey = {.ends = xcheck(json_object()),
                            .already_dark = xcheck(json_object())};
    for (int kind = 0; kind < N_FAILURE_KINDS; kind++) {
        survey.things[kind] = xcheck(json_object());
    }

    struct error *error = client_create(&invocation->options, &survey.client);
    if (!error) {
        error = client_list(survey.client, METHOD_LINK_LIST,
                            xcheck(json_object()), note_links, &survey);
    }
    if (!error) {
        error = client_list(survey.client, METHOD_LIGHTPATH_LIST,
                            xcheck(json_object()), note_lightpaths, &survey);
    }
    error = error ? error : try_all_failures(&survey);

    if (!error) {
        report(invocation, &survey);
    } else if (survey.client && invocation_has(invocation, "json")) {
        run_method_print_refusal(survey.client);
    }
    survey_clear(&survey);
    return error;
}

const struct command risks_command = {
    .name = "risks",
    .operands = "",
    .summary = "list the single failures that would leave lightpaths dark",
    .examples = "risks\n"
                "risks --json",
    .groups = FLAGS_CALL,
    .run = run_risks,
};
