/* The timetable as the Connection Scan Algorithm reads it: every hop of every trip, by rising departure. */
#pragma once

#include "timetable/timetable.h"

typedef struct {
    Seconds departure, arrival;
    StopId from, to; /* where a ban applies, the number of stops */
    TripId trip;
    EventId event; /* at `from` */
} Connection;

typedef ARRAY(Connection) Connections;

/* A trip's hops stay in their order. */
void connections_build(Connections *connections, const Timetable *timetable);
bool connections_are_valid(const Connections *connections, const Timetable *timetable);
