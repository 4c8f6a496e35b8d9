/* MR with bags: rounds that keep every trade-off between time and walking, within a corridor. criteria.c sets it up. */
#pragma once

#include "query/bag.h"
#include "query/corridor.h"
#include "query/engine.h"

/* A ride, the one before it, and all the walking up to its end. */
typedef struct {
    ThroughRide through;
    uint32_t before;
    Seconds walking;
} McTrace;

/* A journey to the destination. The walk has no trace. */
typedef struct {
    uint32_t trips, trace;
    Seconds arrival, walking;
} McResult;

/* One who can board a trip in the coming round. */
typedef struct {
    uint32_t trip, position, before;
    Seconds walking;
    uint32_t next; /* at the same route stop, or NO_ID */
} McBoarder;

/* One who is on the way from a ride. */
typedef struct {
    Cost cost;
    Ticks free_from; /* until then, the rules of `side` may hold them back */
    NodeId node;
    SideId side;
    uint32_t trace;
    uint32_t next; /* who passed the node before while held back, or NO_ID */
} McWalker;

typedef struct {
    const Search *search;
    const Criteria *criteria;
    Corridor corridor;
    bool keeps_walking;             /* bags tell labels apart by it */
    bool results_by_walking;        /* and so do the results */
    Ticks second, walked_second;    /* the second of the clock, and of the streets' own speed */
    Seconds earliest;               /* no journey arrives sooner */
    Seconds deadline, most_walking; /* both fall as journeys are found */
    uint32_t trips;
    uint64_t budget;
    ARRAY(McResult) results; /* by trips */

    Bag arrivals;    /* of the results */
    ARRAY(Bag) bags; /* per node of the core, and then per alighting side */
    Indexes filled_bags;
    Indexes held_at;       /* per node: the last walker who passed while held back, or NO_ID */
    Indexes first_boarder; /* per route stop, or NO_ID */
    Indexes first_marked;  /* per route: a route stop, or NO_ID */
    Indexes marked_routes, pending;
    SecondsArray seated_walking; /* per trip: the least of those who have been in it from its start */
    ARRAY(McBoarder) boarders, riders;
    ARRAY(McWalker) walkers;
    ARRAY(McTrace) traces;
    Heap queue;
} Mc;

void mc_fini(Mc *mc);

/* Takes all above `results` as set, and adds to those. False if the budget ran out. */
bool mc_search(Mc *mc);
