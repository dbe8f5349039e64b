#include "daemon/rpc/methods/common.h"

#include "proto/util/clock.h"

static struct error *
required_string(const struct call *call, const char *field, const char **value)
{
    struct error *error = param_required(field, call_param(call, field));
    return error ? error : param_string(field, call_param(call, field), value);
}

struct error *
find_named(const struct call *call, bool to_change, struct lightpath **result)
{
    const char *name = "";
    struct error *error = required_string(call, "name", &name);
    if (error) {
        return error;
    }

    struct lightpath *lp = ledger_find(call_ledger(call), name);
    if (!lp) {
        return error_new(REASON_NOT_FOUND, "there is no lightpath \"%.128s\"",
                         name);
    }
    if (to_change && call->role != ROLE_ADMIN
        && strcmp(lp->data.owner, call->caller->name) != 0) {
        return error_new(REASON_FORBIDDEN, "lightpath %s belongs to %s", name,
                         lp->data.owner);
    }
    *result = lp;
    return NULL;
}

struct error *
find_link(const struct call *call, uint32_t *link)
{
    const char *name = "";
    struct error *error = required_string(call, "link", &name);
    if (!error) {
        error =
            network_match_link(call_ledger(call)->topology.network, name, link);
        if (error) {
            error->reason = REASON_NOT_FOUND;
        }
    }
    return error;
}

void
reply_lightpath(struct call *call, const struct lightpath *lp)
{
    json_write_raw(&call->result, NULL, lp->record->value,
                   lp->record->value_length);
}

void
reply_revision(struct call *call)
{
    json_write_integer(&call->result, "revision",
                       (int64_t) call->service->journal.revision);
}

struct error *
replace_lightpath(struct call *call, const struct lightpath_data *data,
                  const char *type)
{
    const struct lightpath *lp =
        journal_put(&call->service->journal, data, type, call->caller->name);
    if (!lp) {
        return call_stale(call);
    }
    reply_lightpath(call, lp);
    return service_end_change(call->service, NULL);
}

int64_t
lease_end(int64_t ttl_ms)
{
    return ttl_ms ? clock_unix_ms() + ttl_ms : 0;
}

struct error *
require_diversity_refs(const struct call *call, struct plan *plan)
{
    size_t last = plan->n_steps - 1;
    const char *missing =
        step_survey(&plan->steps[last], call_ledger(call), last);
    return missing ? error_field("diverse_from",
                                 "diverse_from: there is no lightpath "
                                 "\"%.128s\"",
                                 missing)
                   : NULL;
}

struct error *
validate_step(struct call *call, const struct plan *plan, struct step *step,
              bool moved)
{
    const struct ledger *ledger = call_ledger(call);

    if (step->moves) {
        bool booked = moves_book(step, &call->service->journal, plan->rules,
                                 call->caller->name, NULL);
        return booked ? call_verdict(call, plan, step) : call_stale(call);
    }
    if (moved && step_is_found(step) && !step_confirm(step, ledger)) {
        /* If it is blocked now, a list needs another joint search. */
        if (!step_solve_live(step, ledger, call->service->solver)
            || (!step_is_found(step) && step->refused_only_in_order)) {
            return call_stale(call);
        }
    }
    return call_verdict(call, plan, step);
}

struct error *
page_open(struct call *call, const char *member, struct page *page)
{
    const json_t *after = call_param(call, "after");

    *page = (struct page){.room = PAGE_DEFAULT_ITEMS};
    json_write_object(&call->result, NULL);
    json_write_array(&call->result, member);

    struct error *error =
        json_is_null(after) ? NULL : param_string("after", after, &page->after);
    return error ? error
                 : param_integer("limit", call_param(call, "limit"), 1,
                                 PAGE_MAX_ITEMS, &page->room);
}

bool
page_admit(struct call *call, struct page *page, const char *name)
{
    page->full =
        !page->room || (page->last && call->reply.length >= PAGE_MAX_BYTES);
    if (!page->full) {
        page->room--;
        page->last = name;
    }
    return !page->full;
}

void
page_close(struct call *call, const struct page *page)
{
    json_write_end(&call->result);
    json_write_string(&call->result, "next", page->full ? page->last : NULL);
    reply_revision(call);
    json_write_end(&call->result);
}
