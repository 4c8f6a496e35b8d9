/* The changes of the engines that have no shortcuts: a search of the core from where rides end.
 *
 * Most riders share one label per node. A rider whom a rule may still hold back walks on their own, and beats nobody,
 * until they have walked for longer than their rules ask. Several such riders close a node together, once no side is
 * barred to them all. Where a rule applies, its time is offered directly. */
#pragma once

#include "query/round_labels.h"
#include "query/time_queue.h"

/* A rider who is ready to board. `trace` is what the engine gave with the ride before. */
typedef struct {
    RouteStopId at;
    Seconds time;
    uint32_t trace;
} Ready;

typedef struct {
    const Ready *at;
    size_t count;
} Readies;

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
    const uint32_t *alight_slots; /* the slice's, like the next two; they are here to be near */
    const NodeId *exit_nodes;
    uint32_t ban_slot;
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

    TimeQueue queue; /* of the riders who are free */
} CoreWalk;

void core_walk_fini(CoreWalk *walk);
size_t core_walk_bytes(const CoreWalk *walk);

/* Forgets the search before. With `last_legs`, which may be NULL, it drops the walks that cannot lead there in time. */
void core_walk_begin(CoreWalk *walk, const Search *search, const Seconds *last_legs);

/* Drops the walks that are under way. Those that follow come after so many trips. */
void core_walk_begin_round(CoreWalk *walk, uint32_t trips);

/* Every boarding up to a time that no call has given yet, and some later ones. They last until the next call. */
Readies core_walk_until(CoreWalk *walk, Seconds time);

/* The part of core_walk_alight for a side with rules. */
bool core_walk_add_rider(CoreWalk *walk, SideId side, NodeId node, Seconds arrival, uint32_t trace);

/* A hopeless time still becomes the label, which turns the later ones away more cheaply. */
static inline bool core_walk_reach(CoreWalk *walk, NodeId node, Seconds time, uint32_t trace)
{
    if (label_at(time) >= walk->row[node])
        return false;
    round_labels_lower(&walk->labels, walk->row + node, label_at(time));
    if (time + walk->goal.to_go.at[node] >= walk->best || time > MAX_SECONDS)
        return false;
    time_queue_push(&walk->queue, node, time, trace);
    return true;
}

/* The route stop must allow alighting. Returns whether that is news, and so whether the trace is needed. */
static inline bool core_walk_alight(CoreWalk *walk, RouteStopId at, Seconds arrival, uint32_t trace)
{
    const Timetable *timetable = &walk->search->slice->timetable;
    NodeId node = walk->exit_nodes[walk->alight_slots[at]];
    SideId side = side_at(&timetable->rules.alighting, at);
    if (side != NO_ID)
        return core_walk_add_rider(walk, side, node, arrival, trace);
    return core_walk_reach(walk, node, arrival + walk->search->exit_buffers[timetable->route_stops.at[at].stop], trace);
}
