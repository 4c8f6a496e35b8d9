/* A timetable and its walks in the form that the lane search reads: times as labels, and stops as rows. */
#pragma once

#include "shortcuts/lane_rules.h"
#include "shortcuts/shortcuts.h"
#include "timetable/columns.h"
#include "timetable/onward.h"

/* A scan fetches what so many route stops ahead need. As many empty ones follow the last. */
enum { STOPS_AHEAD = 6 };

/* Both columns give witness labels. The departures are early, and the arrivals late, by the stop's buffers. */
typedef struct {
    RowId alight_row, board_row;
    Column arrivals, departures;
    Label ease;   /* a candidate that alights here may be so much later than a journey with fewer trips */
    Label margin; /* a witness that walks here must beat it by so much */
} LaneStop;

typedef struct {
    const Timetable *timetable;
    RunFilter filter;
    ShortcutSizes sizes;
    Walks walks; /* reversed for a mirrored timetable */
    Scale scale;
    Sweep sweep;
    ARRAY(Label) times;
    ARRAY(LaneStop) route_stops;
    ARRAY(Hop) hops;                         /* per route stop */
    Label widest_margin;                     /* of the exit buffers that a journey does not pay where it ends */
    uint32_t rank_shift;                     /* takes a route to its rank, which is small enough for a tag */
    Lists boarding_routes, alighting_routes; /* per row */
    Lists clusters;
    bool has_rules;
    LaneRules rules;
    Onward onward;
} LaneNetwork;

/* The network points into itself, so it must stay where it is. */
void lane_network_init(LaneNetwork *network, const Timetable *timetable, const Walks *walks, ShortcutSizes sizes);
void lane_network_fini(LaneNetwork *network);

/* How many times a trip leaves in a cluster. */
size_t cluster_size(const LaneNetwork *network, size_t cluster);

static inline size_t cluster_count(const LaneNetwork *network)
{
    return network->clusters.first.count - 1;
}

static inline Label route_rank(const LaneNetwork *network, RouteId route)
{
    return (Label)(route >> network->rank_shift);
}
