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
