/* The changes of the engines that have no shortcuts: a Dijkstra search of the core from where rides end.
 *
 * Most riders share one label per node. A rider whom a rule may still hold back walks on their own, and beats nobody,
 * until they have walked for longer than their rules ask. Several such riders close a node together, once no side is
 * barred to them all. Where a rule applies, its time is offered directly. */
#pragma once

#include "query/round_labels.h"

/* Tells the engine that a rider is ready to board. `trace` is what it gave with the ride before. */
typedef void OnReady(void *engine, RouteStopId at, Seconds ready, uint32_t trace);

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
    OnReady *on_ready;
    void *engine;
    Seconds best;       /* nothing this late matters; the engine lowers it */
    RoundLabels labels; /* per node, per alighting side, and per boarding side for what rules offer */
    uint32_t *row;
    ARRAY(uint32_t) node_traces;
    Heap queue; /* of nodes, and past the core's count of `steps` */

    ARRAY(RuledRider) riders;
    size_t riders_offered;
    IdPairs steps;          /* from a rider to a node */
    IdPairs passes;         /* from a rider to the pass before at that node */
    ARRAY(Passers) passers; /* per node */
} CoreWalk;

void core_walk_fini(CoreWalk *walk);
size_t core_walk_bytes(const CoreWalk *walk);

/* Forgets the search before. */
void core_walk_begin(CoreWalk *walk, const Search *search, OnReady *on_ready, void *engine);

/* Drops the walks that are under way. Those that follow come after so many trips. */
void core_walk_begin_round(CoreWalk *walk, uint32_t trips);

/* The route stop must allow alighting. Returns whether that is news, and so whether the trace is needed. */
bool core_walk_alight(CoreWalk *walk, RouteStopId at, Seconds arrival, uint32_t trace);

/* Calls `on_ready` for every boarding up to a time, and for some later ones. */
void core_walk_until(CoreWalk *walk, Seconds time);
