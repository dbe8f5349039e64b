#include "tools/sim/policy.h"

#include <stdlib.h>

#include "proto/util/xalloc.h"

static const struct request_rules rules = {
    .objective = OBJECTIVE_WEIGHT,
    .time_limit_ms = 1000,
    .max_time_limit_ms = 3600000,
};

static bool
is_simulated(const struct request_flag *flag)
{
    return !(flag->field->flags & (FIELD_NOT_SIMULATED | FIELD_RESERVE_ONLY));
}

static const struct request_flag *
find_flag(const char *name)
{
    const struct request_flag *flag = options_request_flag(name);
    return flag && is_simulated(flag) ? flag : NULL;
}

void
policy_add_flags(struct flag_table *table)
{
    flag_table_add(table, "Request fields, for every policy", NULL, 0);
    for (const struct request_flag *flag = options_request_flags(); flag->field;
         flag++) {
        if (is_simulated(flag)) {
            struct flag row = {flag->name, flag->argument, flag->field->help,
                               0};
            flag_table_add(table, NULL, &row, 1);
        }
    }
}

static struct error *
apply_word(char *word, json_t *params)
{
    char *name = strsep(&word, "=");
    enum objective objective;

    if (!word && algorithm_find(name)) {
        return request_flag_apply(find_flag("algorithm"), name, params);
    }
    if (!word && objective_from_name(name, &objective)) {
        return request_flag_apply(find_flag("objective"), name, params);
    }

    for (char *p = name; (p = strchr(p, '_'));) {
        *p = '-';
    }
    const struct request_flag *flag = find_flag(name);
    if (!flag) {
        return error_field("policies",
                           "\"%s\" is no algorithm, objective or request field",
                           name);
    }
    if (flag->argument && !word) {
        return error_field("policies", "%s needs a value, as in %s=%s", name,
                           name, flag->argument);
    }
    return request_flag_apply(flag, word, params);
}

/* Puts what every policy avoids into the lists that would replace it. */
static void
inherit_avoid(const json_t *params, json_t *own)
{
    const json_t *common = json_object_get(params, "avoid");
    const char *kind;
    json_t *names;
    json_object_foreach (json_object_get(own, "avoid"), kind, names) {
        json_array_extend(names, json_object_get(common, kind));
    }
}

static struct error *
apply_text(const char *text, json_t *params)
{
    json_t *own = xcheck(json_object());
    struct words words = {0};
    struct error *error = NULL;

    words_split(&words, text, ':');
    for (size_t i = 0; !error && i < words.n; i++) {
        error = apply_word(words.items[i], own);
    }
    inherit_avoid(params, own);
    json_object_update_recursive(params, own);
    words_clear(&words);
    json_decref(own);
    return error_wrap(error, "policy %s", text);
}

static struct error *
apply_option(const struct option_value *given, json_t *params)
{
    const struct request_flag *flag = find_flag(given->name);
    if (!flag) {
        return NULL;
    }
    if (flag->field->type == FIELD_STRING && strchr(given->value, ',')) {
        return error_field(flag->name,
                           "--%s takes one name; --policies compares several",
                           flag->name);
    }
    return request_flag_apply(flag, given->value, params);
}

static const char *
default_label(const json_t *params)
{
    const char *name = json_string_value(json_object_get(params, "algorithm"));
    if (!name) {
        name = json_string_value(json_object_get(params, "objective"));
    }
    return name ? name : algorithms[0].name;
}

struct error *
policy_read(struct policy *policy, const char *text,
            const struct options *options)
{
    struct error *error = NULL;

    policy->params = xcheck(json_object());
    for (size_t i = 0; !error && i < options->n_given; i++) {
        error = apply_option(&options->given[i], policy->params);
    }
    if (!error && text) {
        error = apply_text(text, policy->params);
    }
    if (!error && json_object_get(policy->params, "route")
        && !(options_has(options, "source")
             && options_has(options, "target"))) {
        error = error_field("route", "route needs --source and --target");
    }
    policy->label = xstrdup(text ? text : default_label(policy->params));
    return error;
}

/* A name that matches no node is left for policy_decode() to report. */
static void
mark_names(const json_t *names, const struct network *network, bool *marks)
{
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        uint32_t node;
        if (name) {
            struct error *error = network_match_node(network, name, &node);
            if (!error) {
                marks[node] = true;
            }
            error_destroy(error);
        }
    }
}

void
policy_mark_nodes(const struct policy *policy, const struct network *network,
                  bool *marks)
{
    const json_t *avoid = json_object_get(policy->params, "avoid");
    mark_names(json_object_get(avoid, "nodes"), network, marks);
    mark_names(json_object_get(policy->params, "via"), network, marks);
}

static struct error *
check_some_fit(const struct policy *policy, const struct graph *graph)
{
    for (size_t i = 0; i < policy->n_requests; i++) {
        const struct problem *p = &policy->requests[i].problem;
        if (p->colours <= graph->n_colours * (p->protect ? 1 : p->max_paths)) {
            return NULL;
        }
        for (unsigned j = 0; j < p->n_choices; j++) {
            if (p->choices[j].colours <= graph->n_colours) {
                return NULL;
            }
        }
    }
    return error_field("sizes",
                       "every size is too large for links of %u colours; see "
                       "--sizes and --colours",
                       graph->n_colours);
}

struct error *
policy_decode(struct policy *policy, const struct network *network,
              const struct traffic *traffic)
{
    /* Any two ends will do: each arrival brings its own. */
    struct arrival sample = traffic_draw(traffic, &(struct random){0});
    json_int_t paths =
        json_integer_value(json_object_get(policy->params, "paths"));
    bool splits = !json_is_true(json_object_get(policy->params, "protect"));
    struct error *error = NULL;

    if (!traffic->mbps[0] && json_object_get(policy->params, "mode")) {
        return error_field(
            "gbps", "policy %s: a mode needs traffic by rate; give --gbps",
            policy->label);
    }

    policy->requests = xcalloc(traffic->n_sizes, sizeof *policy->requests);
    for (size_t i = 0; !error && i < traffic->n_sizes; i++) {
        json_int_t k = traffic->colours[i];
        json_t *params = xcheck(json_pack(
            "{sssssI}", "source", network->nodes[sample.source].name, "target",
            network->nodes[sample.target].name, "colours", k));

        if (traffic->mbps[i] && network->graph->modes) {
            json_object_del(params, "colours");
            json_object_set_new(params, "gbps",
                                json_real((double) traffic->mbps[i] / 1000));
        } else if (splits && paths > k && paths <= PATHS_MAX) {
            json_object_set_new(params, "paths", json_integer(k));
        }
        json_object_update_missing(params, policy->params);
        error = request_decode(params, network, &rules, &policy->requests[i]);
        policy->n_requests += !error;
        json_decref(params);
    }
    error = error ? error : check_some_fit(policy, network->graph);
    return error_wrap(error, "policy %s", policy->label);
}

void
policy_clear(struct policy *policy)
{
    for (size_t i = 0; i < policy->n_requests; i++) {
        request_clear(&policy->requests[i]);
    }
    free(policy->requests);
    json_decref(policy->params);
    free(policy->label);
    *policy = (struct policy){0};
}
