/* Raises the bounds for journeys that change to what the timetable allows.
 *
 * bounds_build joins the quickest change of the day at one stop to the quickest at the next, though no rider may get
 * both. Here each stop event gets its own least time to a cell, from the last event of the day to the first, and a
 * route stop takes the least over its trips. The order of that work is the same for all cells, so it is listed once. */
#pragma once

#include "base/cpu.h"
#include "query/bounds.h"
#include "timetable/onward.h"

/* It takes about as long as all the rest of a slice's index, and the query is as exact without it. */
void bounds_tighten(Bounds *bounds, const Timetable *timetable, const TripTransfers *transfers, const Onward *onward,
                    int threads);

/* The times to LANES cells. They come in pairs, whose first item is at an even index. */
typedef struct {
    uint16_t cell[LANES];
} CellTimes;

enum { WITH_CHANGE, IN_ANY_WAY, TIMES_PER_PAIR };

/* A way on from an event, by staying seated or by a shortcut. */
typedef struct {
    uint32_t times; /* the index of those that it leads to */
    uint16_t seconds;
} WayOn;

typedef struct {
    RouteStopId at;
    uint32_t pair; /* for its result, which is kept only as long as earlier events need it */
    uint32_t way_count;
} EventStep;

/* The first pairs are the route stops' bounds so far. */
typedef struct {
    ARRAY(EventStep) steps;
    ARRAY(WayOn) ways; /* step after step */
    uint32_t pair_count;
} TighteningPlan;

/* Per route stop, a pair has the time with no change, and then the least so far with one. */
enum { WITHOUT_CHANGE, LEAST_WITH_CHANGE };

typedef void TighteningKernel(const TighteningPlan *plan, CellTimes *pairs, CellTimes *route_stops);
KERNEL_DECLARE(TighteningKernel, follow_tightening_plan);
