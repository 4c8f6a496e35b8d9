/* The labels of one round of canonical MR.
 *
 *   | arrival : 32 | 1 + the event at which the last trip was left : 31 | is a witness : 1 |
 *
 * The smaller label wins. The paper breaks a tie between walks by the order in which Dijkstra settles vertices, but
 * over edges of zero seconds that order depends on what else is queued. The event is an order that all runs share,
 * and it ranks routes as the paper does. The last bit repairs self-pruning: a candidate replaces an equal label of a
 * run before. */
#pragma once

#include "paper/published/queue.h"

typedef int64_t Mark;

enum { IS_WITNESS = 1 };

typedef struct {
    Mark *labels;     /* per node */
    uint32_t *riding; /* per route stop: the earliest trip that any run has left it on */
    NodeQueue queue;
    uint32_t candidates; /* in the queue */
} Round;

/* Below every label of that time, as befits a journey with fewer trips. */
static inline Mark mark_at(Seconds time)
{
    return time * (INT64_C(1) << 32);
}

static inline Mark mark_of(Seconds time, EventId alighting, bool is_candidate)
{
    return mark_at(time) + 2 * ((Mark)alighting + 1) + !is_candidate;
}

static inline Seconds mark_time(Mark mark)
{
    return (Seconds)(mark >> 32);
}

static inline EventId mark_event(Mark mark)
{
    return (uint32_t)mark / 2 - 1;
}

static inline bool mark_is_candidate(Mark mark)
{
    return !(mark & IS_WITNESS) && (uint32_t)mark != 0;
}
