/* The changes of the engines that have no shortcuts: a search of the core from where rides end.
 *
 * Most riders share one label per node. A rider whom a rule may still hold back walks on their own, and beats nobody,
 * until they have walked for longer than their rules ask. Several such riders close a node together, once no side is
 * barred to them all. Where a rule applies, its time is offered directly.
 *
 * Walks are taken in the order of their prospects: the time at a node plus its bound, which may be zero. */
#pragma once

#include "query/round_labels.h"
#include "query/time_queue.h"

/* A rider who is ready to board. `trace` is what the engine gave with the ride before. */
typedef struct {
    const RouteStopId *first, *end; /* where */
    Seconds time;
    uint32_t trace;
} Ready;

typedef struct {
    const Ready *at;
    size_t count;
} Readies;

/* A rider who is free, at a node. */
typedef struct {
    NodeId node;
    Seconds time;
    uint32_t trace;
} Walker;

/* One who alighted at a side with rules. */
typedef struct {
    SideId side;
    Seconds arrival, free_from;
    uint32_t trace;
} RuledRider;

/* Those who have passed a node while they were held back. */
typedef struct {
    SideBits held_back; /* for all of them */
    uint32_t last;      /* 1 + its index in `passes`; 0 if nobody has */
} Passers;

/* Zeroed, it is ready. */
typedef struct {
    const Search *search;
    Seconds best; /* nothing this late matters; the engine lowers it */
    GoalBounds goal;
    RoundLabels labels; /* per node, per alighting side, and per boarding side for what rules offer */
    uint32_t *row;
    ARRAY(Ready) ready;

    ARRAY(RuledRider) riders;
    size_t riders_offered;
    IdPairs steps;          /* from a rider to a node */
    Heap held;              /* of `steps` */
    IdPairs passes;         /* from a rider to the pass before at that node */
    ARRAY(Passers) passers; /* per node */

    ARRAY(Walker) offers, settled; /* before the queue, and after it */
    TimeQueue queue;
} CoreWalk;

void core_walk_fini(CoreWalk *walk);
size_t core_walk_bytes(const CoreWalk *walk);

/* Forgets the search before. With `last_legs`, which may be NULL, it drops the walks that cannot lead there in time. */
void core_walk_begin(CoreWalk *walk, const Search *search, const Seconds *last_legs);

/* Drops the walks that are under way. Those that follow come after so many trips. */
void core_walk_begin_round(CoreWalk *walk, uint32_t trips);

/* The end of a ride. The route stop allows alighting. */
typedef struct {
    RouteStopId at;
    Seconds arrival;
} RideEnd;

/* The first has the trace that is given, and the others count on from it. */
void core_walk_alight(CoreWalk *walk, const RideEnd *ends, size_t count, uint32_t trace);

/* About the best prospect of the walks that are under way; INT32_MAX if there are none. */
Seconds core_walk_prospect(CoreWalk *walk);

/* Every new boarding up to a prospect, and some beyond it. They last until the next call. */
Readies core_walk_until(CoreWalk *walk, Seconds prospect);
