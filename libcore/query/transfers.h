/* The shortcuts as the query reads them. Each names the first stop event after the boarding, and carries its time, so
 * that the query can judge it without looking at its trip.
 *
 *   first     per event: where its transfers begin. A trip segment's transfers are one run.
 *   targets   | route stop                 |
 *   trips     | coarse time : 16 | trip : 16 |      time >= origin + (coarse time << shift)
 */
#pragma once

#include "shortcuts/shortcuts.h"

enum { HALF_BITS = 16, LOW_HALF = (1 << HALF_BITS) - 1 };

typedef struct {
    Seconds origin;
    uint32_t shift;
    ARRAY(uint32_t) first;
    ARRAY(RouteStopId) targets;
    ARRAY(uint32_t) trips;
} TripTransfers;

extern const Schema transfers_schema;

void transfers_build(TripTransfers *transfers, const Shortcuts *shortcuts, const Timetable *timetable);

/* The shortcuts that they were built from. */
void transfers_unpack(Shortcuts *shortcuts, const TripTransfers *transfers, const Timetable *timetable);

bool transfers_are_valid(const TripTransfers *transfers, const Timetable *timetable);
