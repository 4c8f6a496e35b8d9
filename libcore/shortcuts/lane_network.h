/* A timetable and its walks in the form that the lane search reads: times as labels, and stops as rows. */
#pragma once

#include "shortcuts/shortcuts.h"
#include "shortcuts/sweep.h"
#include "timetable/columns.h"

/* A scan fetches what so many route stops ahead need. As many empty ones follow the last. */
enum { STOPS_AHEAD = 6 };

/* Both columns give witness labels. The departures are early, and the arrivals late, by the stop's buffers. */
typedef struct {
    RowId alight_row, board_row;
    Column arrivals, departures;
} LaneStop;

typedef struct {
    ARRAY(uint32_t) first; /* per list, and one more */
    ARRAY(uint32_t) items;
} Lists;

typedef struct {
    const Timetable *timetable;
    Scale scale;
    Sweep sweep;
    ARRAY(Label) times;
    ARRAY(LaneStop) route_stops;
    ARRAY(Hop) hops; /* per route stop */
    /* Per stop of the sweep: the exit buffer, which a journey that ends there does not pay. A witness from elsewhere
     * must beat a candidate by that much. */
    ARRAY(Label) margins;
    Lists districts_of_route;
    Lists routes_of_district; /* by part */
} LaneNetwork;

void lane_network_init(LaneNetwork *network, const Timetable *timetable, const Walks *walks, ShortcutSizes sizes);
void lane_network_fini(LaneNetwork *network);
