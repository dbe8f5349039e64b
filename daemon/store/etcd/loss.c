#include "daemon/store/etcd/loss.h"

#include <inttypes.h>
#include <sys/param.h>

struct error *
loss_record(struct replica *r, const char *address)
{
    uint64_t revision = replica_revision(r);
    if (r->control.lost_revision >= revision) {
        return NULL;
    }

    struct txn txn;
    txn_init(&txn, r->prefix);
    txn_require(&txn, KEY_FORMAT, r->control.format_written);
    txn_require(&txn, KEY_HEAD, r->control.head_written);
    txn_require(&txn, KEY_LOST, r->control.lost_written);
    keys_put_lost(&txn, revision, address);

    json_t *reply;
    struct error *error = txn_run(&txn, r->client, &reply);
    json_decref(reply);
    return error;
}

uint64_t
loss_revision(const struct replica *r, const char *address, const char **holder)
{
    if (r->problem && replica_revision(r) > r->control.lost_revision) {
        *holder = address;
        return replica_revision(r);
    }
    *holder = r->control.lost_holder;
    return r->control.lost_written ? MAX(r->control.lost_revision, 1) : 0;
}

struct error *
loss_describe(const struct replica *r, uint64_t revision, const char *holder)
{
    struct buffer text = {0};

    if (r->problem) {
        buffer_puts(&text, r->problem->message);
    } else {
        buffer_printf(&text, "%s in etcd: the store has lost changes",
                      r->prefix);
    }
    buffer_printf(&text,
                  ", so changes are refused.  The daemon at %s had revision "
                  "%" PRIu64 ": do not restart it, but take a backup from it, ",
                  holder, revision);
    if (r->state == REPLICA_DAMAGED) {
        buffer_puts(&text, "delete the site's keys, ");
    }
    buffer_puts(&text, "and load that with lightpathd --restore");
    if (r->state != REPLICA_DAMAGED && r->state != REPLICA_VANISHED) {
        buffer_puts(&text, ".  To give the changes up instead, run lightpathd "
                           "--accept-rollback");
    }

    struct error *error = error_new(REASON_STORAGE, "%s", text.data);
    buffer_free(&text);
    return error;
}
