/* A timetable read stop by stop: the times of all of a route's trips at one position.
 *
 * Trip t calls at `times[column.first + t] + column.shift`. Neighbouring columns that differ only by
 * a constant share their times, so a route whose trips all run alike has one list for all its stops.
 *
 *   times | -NEVER | 0, 600, 1200 | NEVER | -NEVER | ...      LANES more items pad both ends
 */
#pragma once

#include "timetable/timetable.h"

typedef struct {
    uint32_t first;
    Seconds shift;
} Column;

typedef struct {
    ARRAY(Seconds) times;
    ARRAY(Column) arrivals, departures; /* per route stop */
} Columns;

extern const Schema columns_schema;

void columns_build(Columns *columns, const Timetable *timetable);
bool columns_are_valid(const Columns *columns, const Timetable *timetable);

/* The earliest of the trips before `end` that a rider is ready for at a route stop, or else `end`. */
static inline uint32_t columns_earliest_trip(const Columns *columns, RouteStopId at, Seconds ready, uint32_t end)
{
    Column column = columns->departures.at[at];
    const Seconds *times = columns->times.at + column.first;
    if (end == 0 || times[end - 1] + column.shift < ready)
        return end;
    uint32_t trip = end - 1;
    for (uint32_t count = end; count > 1; count -= count / 2)
        trip -= times[trip - count / 2] + column.shift >= ready ? count / 2 : 0;
    return trip;
}
