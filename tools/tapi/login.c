#include "tools/tapi/login.h"

#include <openssl/crypto.h>
#include <openssl/rand.h>
#include <openssl/sha.h>
#include <stdlib.h>
#include <sys/queue.h>

#include "proto/server/log.h"
#include "proto/server/mailbox.h"
#include "proto/server/thread.h"
#include "proto/util/clock.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"
#include "tools/common/errors.h"

#define REFUSAL_DELAY_MS 100

/* Beyond this many queues, a user's new addresses all share one. */
#define MAX_QUEUES 256

/* A client that has, or had, a password. */
struct user {
    LIST_ENTRY(user) node;
    char *name;
    char *hash; /* As last read, or NULL if there is none now. */
    bool known; /* A password has matched 'hash', */
    uint8_t digest[SHA256_DIGEST_LENGTH]; /* and this is its digest. */
    uint64_t last_turn;                   /* At the thread. */
};

struct attempt {
    STAILQ_ENTRY(attempt) node;
    struct credentials credentials;
    void (*done)(void *aux, enum login_verdict);
    void *aux;
    int64_t judged_ms; /* When its turn came. */
};
STAILQ_HEAD(attempt_list, attempt);

/* The attempts of one user from one address.  It is dropped when it is empty
 * and its failures have been waited out. */
struct queue {
    LIST_ENTRY(queue) node;
    struct user *user; /* NULL for all the names that have no password. */
    char *origin;
    struct attempt_list attempts;
    size_t n_attempts;

    /* When its failures will be forgotten.  Each adds LOGIN_INTERVAL_MS. */
    int64_t clear_ms;
};

/* The work of the thread: the first attempt of 'queue'. */
struct hashing {
    struct login *login;
    pthread_t thread;
    struct queue *queue;
    const char *password;
    char *hash;
    bool matches;
};

struct login {
    const struct settings *settings;
    uint8_t secret[32]; /* The key of the digests. */
    LIST_HEAD(, user) users;
    LIST_HEAD(, queue) queues;
    size_t n_queues;

    struct attempt_list refused; /* Waiting for REFUSAL_DELAY_MS to pass. */
    struct event *timer;
    struct mailbox *mailbox;
    struct hashing *hashing; /* Or NULL. */
    uint64_t n_turns;
};

static void
make_digest(const struct login *login, const char *password,
            uint8_t digest[SHA256_DIGEST_LENGTH])
{
    /* Of a fixed size, so that the time does not depend on the length. */
    uint8_t input[sizeof login->secret + PASSWORD_MAX_BYTES + 1] = {0};
    memcpy(input, login->secret, sizeof login->secret);
    memcpy(input + sizeof login->secret, password, strlen(password) + 1);
    xcheck(SHA256(input, sizeof input, digest));
    explicit_bzero(input, sizeof input);
}

static bool
is_known_password(const struct login *login, const struct user *user,
                  const char *password)
{
    uint8_t digest[SHA256_DIGEST_LENGTH];
    make_digest(login, password, digest);
    return user && user->known
           && CRYPTO_memcmp(digest, user->digest, sizeof digest) == 0;
}

/* Returns the hash of a listed client, for the caller to free, or NULL. */
static char *
load_hash(const struct login *login, const char *name)
{
    static struct log_limit limit;
    char *hash = NULL;
    if (config_role(settings_config(login->settings), name) != ROLE_NONE) {
        struct error *error =
            password_load(settings_dir(login->settings), name, &hash);
        if (error && error->reason != REASON_NOT_FOUND) {
            log_limited(&limit, LEVEL_ERROR, "%s", error->message);
        }
        error_destroy(error);
    }
    return hash;
}

/* Returns the user as the site's files have it now, or NULL if it cannot log
 * in.  They are read for every attempt, so that a change holds at once. */
static struct user *
current_user(struct login *login, const char *name)
{
    char *hash = load_hash(login, name);
    struct user *user;
    LIST_FOREACH (user, &login->users, node) {
        if (strcmp(user->name, name) == 0) {
            break;
        }
    }
    if (!user && hash) {
        user = xcalloc(1, sizeof *user);
        user->name = xstrdup(name);
        LIST_INSERT_HEAD(&login->users, user, node);
    }
    if (user) {
        user->known = user->known && text_equal(user->hash, hash);
        free(user->hash);
        user->hash = hash;
    }
    return hash ? user : NULL;
}

static void
finish(struct attempt *attempt, enum login_verdict verdict)
{
    explicit_bzero(&attempt->credentials, sizeof attempt->credentials);
    attempt->done(attempt->aux, verdict);
    free(attempt);
}

static struct attempt *
take_first(struct queue *queue)
{
    struct attempt *attempt = STAILQ_FIRST(&queue->attempts);
    STAILQ_REMOVE_HEAD(&queue->attempts, node);
    queue->n_attempts--;
    return attempt;
}

static void
refuse_first(struct login *login, struct queue *queue, int64_t now_ms)
{
    static struct log_limit limit;
    if (queue->user) {
        log_limited(&limit, LEVEL_WARNING, "wrong password for %s from %s",
                    queue->user->name, queue->origin);
    } else {
        /* The name is left out: it may be a password in the wrong field. */
        log_limited(&limit, LEVEL_WARNING, "unknown user from %s",
                    queue->origin);
    }

    int64_t from_ms = queue->clear_ms > now_ms ? queue->clear_ms : now_ms;
    queue->clear_ms = from_ms + LOGIN_INTERVAL_MS;
    struct attempt *attempt = take_first(queue);
    STAILQ_INSERT_TAIL(&login->refused, attempt, node);
}

/* Returns when the queue may next have a password looked at. */
static int64_t
next_turn_ms(const struct queue *queue)
{
    return queue->clear_ms - (int64_t) (LOGIN_BURST - 1) * LOGIN_INTERVAL_MS;
}

/* Judges the attempts whose turn has come.  Returns true if it stopped at one
 * that needs the thread. */
static bool
judge_queue(struct login *login, struct queue *queue, int64_t now_ms)
{
    while (queue->n_attempts && next_turn_ms(queue) <= now_ms) {
        struct attempt *attempt = STAILQ_FIRST(&queue->attempts);
        struct user *user = queue->user;
        attempt->judged_ms = now_ms;
        if (user && user->hash && !user->known) {
            return true;
        }
        if (is_known_password(login, user, attempt->credentials.password)) {
            finish(take_first(queue), LOGIN_ACCEPTED);
        } else {
            refuse_first(login, queue, now_ms);
        }
    }
    return false;
}

static void *
run_hashing(void *aux)
{
    struct hashing *hashing = aux;
    hashing->matches = password_matches(hashing->password, hashing->hash);
    mailbox_post(hashing->login->mailbox, hashing);
    return NULL;
}

static void
start_hashing(struct login *login, struct queue *queue)
{
    struct hashing *hashing = xcalloc(1, sizeof *hashing);
    *hashing = (struct hashing){
        .login = login,
        .queue = queue,
        .password = STAILQ_FIRST(&queue->attempts)->credentials.password,
        .hash = xstrdup(queue->user->hash),
    };
    queue->user->last_turn = ++login->n_turns;
    if (thread_start(&hashing->thread, "hash", run_hashing, hashing) == 0) {
        login->hashing = hashing;
    } else {
        finish(take_first(queue), LOGIN_TOO_MANY);
        event_active(login->timer, EV_TIMEOUT, 0);
        free(hashing->hash);
        free(hashing);
    }
}

static void
drop_queue(struct login *login, struct queue *queue)
{
    LIST_REMOVE(queue, node);
    login->n_queues--;
    free(queue->origin);
    free(queue);
}

static int64_t
earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/* Answers the refusals whose delay is over.  Returns when the next one's is. */
static int64_t
answer_refusals(struct login *login, int64_t now_ms)
{
    struct attempt *attempt;
    while ((attempt = STAILQ_FIRST(&login->refused))) {
        if (attempt->judged_ms + REFUSAL_DELAY_MS > now_ms) {
            return attempt->judged_ms + REFUSAL_DELAY_MS;
        }
        STAILQ_REMOVE_HEAD(&login->refused, node);
        finish(attempt, LOGIN_REFUSED);
    }
    return INT64_MAX;
}

/* Does all that can be done now, and sets the timer for what comes next. */
static void
advance(struct login *login)
{
    int64_t now_ms = clock_monotonic_ms(), wake_ms = INT64_MAX;
    struct queue *to_hash = NULL, *next;
    for (struct queue *queue = LIST_FIRST(&login->queues); queue;
         queue = next) {
        next = LIST_NEXT(queue, node);
        if (login->hashing && login->hashing->queue == queue) {
            continue;
        }
        if (judge_queue(login, queue, now_ms)) {
            if (!to_hash
                || queue->user->last_turn <= to_hash->user->last_turn) {
                to_hash = queue;
            }
        } else if (queue->n_attempts) {
            wake_ms = earlier(wake_ms, next_turn_ms(queue));
        } else if (queue->clear_ms <= now_ms) {
            drop_queue(login, queue);
        }
    }

    wake_ms = earlier(wake_ms, answer_refusals(login, now_ms));
    if (wake_ms != INT64_MAX) {
        struct timeval delay = clock_delay(wake_ms - now_ms);
        evtimer_add(login->timer, &delay);
    }
    if (to_hash && !login->hashing) {
        start_hashing(login, to_hash);
    }
}

static void
timer_expired(evutil_socket_t fd UNUSED, short what UNUSED, void *login)
{
    advance(login);
}

static void
end_hashing(struct login *login)
{
    free(login->hashing->hash);
    free(login->hashing);
    login->hashing = NULL;
}

static void
hashing_finished(void *login_, void *hashing_)
{
    struct login *login = login_;
    struct hashing *hashing = hashing_;
    struct user *user = hashing->queue->user;
    pthread_join(hashing->thread, NULL);

    /* If the password was changed meanwhile, the attempt is judged again. */
    bool current = text_equal(user->hash, hashing->hash);
    if (current && hashing->matches) {
        user->known = true;
        make_digest(login, hashing->password, user->digest);
    } else if (current) {
        refuse_first(login, hashing->queue, clock_monotonic_ms());
    }
    end_hashing(login);
    advance(login);
}

static struct queue *
find_queue(const struct login *login, const struct user *user,
           const char *origin)
{
    struct queue *queue;
    LIST_FOREACH (queue, &login->queues, node) {
        if (queue->user == user && strcmp(queue->origin, origin) == 0) {
            return queue;
        }
    }
    return NULL;
}

static struct queue *
choose_queue(struct login *login, struct user *user, const char *origin)
{
    struct queue *queue = find_queue(login, user, origin);
    if (!queue && login->n_queues >= MAX_QUEUES) {
        origin = "one of many addresses";
        queue = find_queue(login, user, origin);
    }
    if (!queue) {
        queue = xcalloc(1, sizeof *queue);
        queue->user = user;
        queue->origin = xstrdup(origin);
        STAILQ_INIT(&queue->attempts);
        LIST_INSERT_HEAD(&login->queues, queue, node);
        login->n_queues++;
    }
    return queue;
}

void
login_check(struct login *login, const struct credentials *credentials,
            const char *origin, bool proven,
            void (*done)(void *aux, enum login_verdict), void *aux)
{
    struct user *user = current_user(login, credentials->name);
    if (proven && is_known_password(login, user, credentials->password)) {
        done(aux, LOGIN_ACCEPTED);
        return;
    }

    struct queue *queue = choose_queue(login, user, origin);
    bool has_failed = queue->clear_ms > clock_monotonic_ms();
    if (has_failed && queue->n_attempts >= LOGIN_MAX_WAITING) {
        done(aux, LOGIN_TOO_MANY);
        return;
    }

    struct attempt *attempt = xcalloc(1, sizeof *attempt);
    *attempt =
        (struct attempt){.credentials = *credentials, .done = done, .aux = aux};
    STAILQ_INSERT_TAIL(&queue->attempts, attempt, node);
    queue->n_attempts++;
    advance(login);
}

struct error *
login_create(struct event_base *base, const struct settings *settings,
             struct login **out)
{
    struct login *login = xcalloc(1, sizeof *login);
    login->settings = settings;
    login->timer = xcheck(evtimer_new(base, timer_expired, login));
    STAILQ_INIT(&login->refused);

    struct error *error =
        RAND_bytes(login->secret, sizeof login->secret) == 1
            ? mailbox_create(base, hashing_finished, login, &login->mailbox)
            : failure("there are no random numbers");
    if (error) {
        login_destroy(login);
    }
    *out = error ? NULL : login;
    return error;
}

void
login_destroy(struct login *login)
{
    if (!login) {
        return;
    }
    if (login->hashing) {
        pthread_join(login->hashing->thread, NULL);
        end_hashing(login);
    }
    mailbox_destroy(login->mailbox, NULL);
    answer_refusals(login, INT64_MAX);

    for (struct queue *queue = LIST_FIRST(&login->queues), *next; queue;
         queue = next) {
        next = LIST_NEXT(queue, node);
        while (queue->n_attempts) {
            finish(take_first(queue), LOGIN_TOO_MANY);
        }
        drop_queue(login, queue);
    }
    for (struct user *user = LIST_FIRST(&login->users), *next; user;
         user = next) {
        next = LIST_NEXT(user, node);
        free(user->name);
        free(user->hash);
        free(user);
    }
    event_free(login->timer);
    free(login);
}
