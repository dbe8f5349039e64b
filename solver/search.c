#include "solver/search.h"

#include <string.h>
#include <time.h>

/* Work between two looks at the clock: about 100 us. */
#define POLL_WORK 10000

/* What one unit of work clears or copies. */
#define BYTES_PER_WORK 256

/* What is cleared or copied between two looks at the limits. */
#define SLICE_BYTES ((size_t) 128 * 1024)

static int64_t
now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t) now.tv_sec * 1000000000 + now.tv_nsec;
}

static void
schedule_poll(struct search *search)
{
    uint64_t most = search->limits->work;
    search->next_poll = search->work + POLL_WORK;
    if (most && most < search->next_poll) {
        search->next_poll = most;
    }
}

void
search_start(struct search *search, struct arena *arena,
             const struct solve_limits *limits)
{
    arena_release(arena, (struct arena_mark){0});
    search->arena = arena;
    search->limits = limits;
    search->deadline_ns =
        limits->time_us ? now_ns() + limits->time_us * 1000 : 0;
    search->work = 0;
    search->limit = LIMIT_NONE;
    schedule_poll(search);
}

void
search_stop(struct search *search, enum limit limit)
{
    if (!search->limit) {
        search->limit = limit;
    }
    search->next_poll = 0;
}

const struct solve_limits *
search_cap(struct search *search, uint64_t work, struct solve_limits *capped)
{
    const struct solve_limits *limits = search->limits;

    *capped = *limits;
    if (!limits->work || search->work + work < limits->work) {
        capped->work = search->work + work;
    }
    search->limits = capped;
    return limits;
}

void
search_uncap(struct search *search, const struct solve_limits *limits)
{
    if (search->limit == LIMIT_WORK && search->limits->work != limits->work) {
        search->limit = LIMIT_NONE;
    }
    search->limits = limits;
}

int64_t
search_time_left_us(const struct search *search)
{
    if (!search->deadline_ns) {
        return INT64_MAX;
    }
    int64_t left_ns = search->deadline_ns - now_ns();
    return left_ns > 0 ? left_ns / 1000 : 0;
}

bool
search_poll(struct search *search)
{
    const struct solve_limits *limits = search->limits;
    if (search->limit) {
        return false;
    }

    if (limits->cancel && atomic_load(limits->cancel)) {
        search_stop(search, LIMIT_CANCELLED);
    } else if (limits->work && search->work >= limits->work) {
        search_stop(search, LIMIT_WORK);
    } else if (!search_time_left_us(search)) {
        search_stop(search, LIMIT_TIME);
    } else {
        schedule_poll(search);
    }
    return !search->limit;
}

void *
search_alloc(struct search *search, size_t n, size_t size)
{
    size_t most = search->limits->memory_bytes;
    size_t used = search->arena->top.used;
    size_t bytes;
    void *piece = NULL;

    if (!__builtin_mul_overflow(n, size, &bytes)
        && (!most || (used <= most && bytes <= most - used))) {
        piece = arena_alloc_quickly(search->arena, bytes);
        piece = piece ? piece : arena_alloc(search->arena, bytes);
    }
    if (!piece) {
        search_stop(search, LIMIT_MEMORY);
    }
    return piece;
}

bool
search_fill(struct search *search, void *start, size_t bytes, int byte)
{
    for (size_t done = 0; done < bytes;) {
        size_t slice = bytes - done < SLICE_BYTES ? bytes - done : SLICE_BYTES;
        if (!search_spend(search, slice / BYTES_PER_WORK)) {
            return false;
        }
        memset((char *) start + done, byte, slice);
        done += slice;
    }
    return true;
}

void *
search_alloc_filled(struct search *search, size_t n, size_t size, int byte)
{
    void *piece = search_alloc(search, n, size);
    return piece && search_fill(search, piece, n * size, byte) ? piece : NULL;
}

void *
search_grow(struct search *search, const void *items, uint32_t *capacity,
            size_t size)
{
    if (*capacity > UINT32_MAX / 4) {
        search_stop(search, LIMIT_MEMORY);
        return NULL;
    }
    uint32_t larger = *capacity ? *capacity * 2 : 64;
    char *copy = search_alloc(search, larger, size);
    if (!copy) {
        return NULL;
    }
    for (size_t done = 0, bytes = *capacity * size; done < bytes;) {
        size_t slice = bytes - done < SLICE_BYTES ? bytes - done : SLICE_BYTES;
        if (!search_spend(search, slice / BYTES_PER_WORK)) {
            return NULL;
        }
        memcpy(copy + done, (const char *) items + done, slice);
        done += slice;
    }
    *capacity = larger;
    return copy;
}
