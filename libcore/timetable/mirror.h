/* A timetable with time running backward, for arrive-by: its earliest arrival is the real one's latest departure.
 * Routes keep their numbers. Their stops and their trips are in reverse order, and every time is negated. */
#pragma once

#include "street/graph.h"
#include "timetable/timetable.h"

void timetable_mirror(Timetable *mirrored, const Timetable *timetable, const Graph *graph);

/* A trip's number in the mirror of its timetable. */
TripId mirror_trip(const Timetable *timetable, TripId trip);
