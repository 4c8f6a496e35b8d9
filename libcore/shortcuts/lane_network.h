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
} LaneStop;

typedef struct {
    const Timetable *timetable;
    RunFilter filter;
    Walks walks; /* reversed for a mirrored timetable */
    Scale scale;
    Sweep sweep;
    ARRAY(Label) times;
    ARRAY(LaneStop) route_stops;
    ARRAY(Hop) hops; /* per route stop */
    /* Per stop row of the sweep: the exit buffer, which a journey that ends there does not pay. A witness from
     * elsewhere must beat a candidate by that much. */
    ARRAY(Label) margins;
    Label widest_margin;
    Lists districts_of_route;
    Lists routes_of_district; /* by part */
    bool has_rules;
    LaneRules rules;
    Onward onward;
    ARRAY(bool) is_branch; /* per route: riders may be seated in its trips from the start */
} LaneNetwork;

/* The network points into itself, so it must stay where it is. */
void lane_network_init(LaneNetwork *network, const Timetable *timetable, const Walks *walks, ShortcutSizes sizes);
void lane_network_fini(LaneNetwork *network);
