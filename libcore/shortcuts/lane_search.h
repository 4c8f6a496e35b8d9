/* One thread's search for shortcuts. It takes a cluster at a time, and sixteen of its runs, a batch, at once. */
#pragma once

#include "base/cpu.h"
#include "shortcuts/cluster_runs.h"
#include "shortcuts/extent.h"
#include "shortcuts/neighbours.h"
#include "shortcuts/ruled_candidates.h"

typedef struct {
    EventId alight, board;
} Shortcut;

typedef struct {
    RouteStopId at;
    RowId row;
    Column departures;
    Label buffer;
    bool is_own; /* some runs are for its departures */
} Boarding;

/* The places on one route where a cluster's runs may gain from boarding their first trip. */
typedef struct {
    RouteId route;
    uint32_t first_boarding, boarding_end;
    Label last_start; /* a run that starts later has missed every trip */
    bool is_own;
    bool is_branch; /* riders may be seated in its trips from the start */
} Stretch;

/* The candidates whose second trip brings them to a route stop before any journey with fewer trips. */
typedef struct {
    Row labels;
    Row events; /* where they boarded */
} Arrivals;

typedef struct {
    RouteStopId at;
    uint32_t lanes;
} Contest;

/* The riders who are in a route's trips from its start, having stayed seated. */
typedef struct {
    Row trips, tags;
    Row events; /* where they boarded */
} Seated;

/* The trips of a route that the last batch found: in each round, and as the first that had not ended. */
typedef struct {
    uint16_t first, second, left;
} Guesses;

/* How far a batch has got with a route in round 2. */
enum { UNSEEN, LISTED, SCANNED };

enum { RECENT_BITS = 12 };

typedef struct {
    const LaneNetwork *network;
    const Neighbours *neighbours;

    /* The cluster. */
    ClusterRuns cluster;
    Row *walks; /* the time from each source; NO_LABEL in all rows but the `walked` ones */
    ARRAY(RowId) walked;
    bool *is_walked; /* per row of a node */
    ARRAY(Stretch) stretches;
    ARRAY(Boarding) boardings;
    uint8_t *nearness;  /* per route, while stretches are being found */
    ARRAY(RowArc) near; /* likewise: rows to board at, with the shortest walk to each */
    Extent *extent;     /* one of the next two */
    Extent own, whole;  /* the second is made when it is first needed */

    /* The batch. */
    Row *first;   /* with at most one trip; final in the rows that the selection's steps have reached */
    Row *second;  /* by the second trips that have been scanned. The tag is the route's rank. */
    Row *events;  /* per row: where a candidate left its first trip */
    Row *limits;  /* per row to alight at: what a second trip must beat. With no rules, these are the first layer. */
    Row *stepped; /* per side to board at: what the rules' steps have brought and the side has yet to take */
    Row *tagged_events; /* per tag */
    RowId *held;        /* the rows to board at where a candidate is first */
    size_t held_count, steps_taken, stops_settled;
    uint8_t *progress; /* per route */
    Guesses *guesses;  /* per route */
    Indexes scanned;
    size_t used_stops; /* of the selected routes */
    Contest *contests;
    Arrivals *arrivals; /* of each contest */
    size_t contest_count;
    Seated *seated;   /* per route, if any vehicle goes on */
    bool *has_seated; /* per route: since its last scan */
    Indexes seated_routes;
    RuledCandidates ruled;
    NeighbourSearch around;

    ARRAY(Shortcut) found; /* in the cluster; some of them more than once */
    Shortcut recent[1 << RECENT_BITS];
} LaneSearch;

LaneSearch *lane_search_new(const LaneNetwork *network, const Neighbours *neighbours);
void lane_search_free(LaneSearch *search);

/* Leaves a cluster's shortcuts in `found`. */
void lane_search_run(LaneSearch *search, size_t cluster);

/* Fills `walks`, `stretches` and `boardings`. */
typedef void ClusterKernel(LaneSearch *search);
KERNEL_DECLARE(ClusterKernel, find_stretches);

/* Takes up to LANES runs. */
typedef void BatchKernel(LaneSearch *search, const Run *runs, size_t run_count);
KERNEL_DECLARE(BatchKernel, search_batch);
