/* One thread's search for shortcuts.
 *
 * A run is the paper's two-round search from one stop at one departure time. A cluster is sixteen neighbouring
 * stops, and a batch is sixteen of a cluster's runs that are next to each other in time, one in each lane. */
#pragma once

#include "base/cpu.h"
#include "shortcuts/lane_network.h"
#include "shortcuts/ruled_candidates.h"

typedef struct {
    EventId alight, board;
} Shortcut;

typedef struct {
    Seconds departure;
    uint32_t source; /* which of the cluster's stops */
    RowId row;       /* of the side that it boards at */
    Label slack;     /* of that side */
    bool branches;   /* several trips leave then, or its vehicle goes on */
} Run;

/* The places on one route where a cluster's runs may gain from boarding their first trip. */
typedef struct {
    RouteId route;
    uint32_t first_boarding, boarding_end;
    Label last_start; /* a run that starts later has missed every trip */
    bool has_source;
} Stretch;

/* What has been done to a part of a layer. Each flag of a part holds for the parts above it too. */
enum { CLEARED = 1, RIDDEN_TO = 2, SWEPT_DOWN = 4 };

/* The labels of one round. Rows hold leftovers until their part is CLEARED. */
typedef struct {
    Row *rows;
    uint8_t *flags; /* per part */
} Layer;

/* A stop that a candidate reaches, and that witnesses may yet reach sooner. */
typedef struct {
    RowId row, street; /* of its side, and of the streets there */
    PartId district;
    Label margin;
    uint32_t lanes; /* those with a candidate */
} ContestedStop;

/* The riders who are in a route's trips from its start, having stayed seated. */
typedef struct {
    Row trips, tags;
    Row events; /* where they boarded */
} Seated;

enum { RECENT_BITS = 12 };

typedef struct {
    const LaneNetwork *network;

    /* The cluster. */
    const StopId *sources;
    uint32_t source_count;
    Layer walks; /* the time from each source */
    ARRAY(Run) runs;
    ARRAY(Stretch) stretches;
    ARRAY(RouteStopId) boardings;
    ARRAY(RowId) downstream; /* the stops that a candidate's first trip can reach, rising */

    /* The batch. */
    Layer first, second;
    Row *events; /* per row: where a candidate left its first trip; later, where it boarded its second */
    Row *limits; /* per row to alight at: what a second trip must beat. With no rules, these are the first layer. */
    Row *tagged_events; /* per tag */
    bool *is_listed;    /* per route: whether it is among the routes to scan in round 2 */
    RouteId *routes_to_scan;
    ContestedStop *contested;
    Row *contested_labels;
    size_t route_count, contested_count;
    Seated *seated;   /* per route, if any vehicle goes on */
    bool *has_seated; /* per route: since its last scan */
    RuledCandidates ruled;

    ARRAY(Shortcut) found; /* in the cluster; some of them more than once */
    Shortcut recent[1 << RECENT_BITS];
} LaneSearch;

LaneSearch *lane_search_new(const LaneNetwork *network);
void lane_search_free(LaneSearch *search);

static inline size_t cluster_count(const LaneNetwork *network)
{
    return (network->sweep.stops.count + LANES - 1) / LANES;
}

/* Leaves a cluster's shortcuts in `found`. */
void lane_search_run(LaneSearch *search, size_t cluster);

/* Fills `walks`, `stretches` and `boardings`. */
typedef void ClusterKernel(LaneSearch *search);
KERNEL_DECLARE(ClusterKernel, find_stretches);

/* Takes up to LANES runs. */
typedef void BatchKernel(LaneSearch *search, const Run *runs, size_t run_count);
KERNEL_DECLARE(BatchKernel, search_batch);
