/* The timetable as the Connection Scan Algorithm reads it: every hop of every trip, by rising departure. */
#pragma once

#include "timetable/timetable.h"

typedef struct {
    Seconds departure, arrival;
    uint32_t from, to; /* as footpath_end numbers them; nowhere if a ban applies */
    TripId trip;
    EventId event; /* at `from` */
} Connection;

typedef ARRAY(Connection) Connections;

/* A trip's hops stay in their order. */
void connections_build(Connections *connections, const Timetable *timetable);
bool connections_are_valid(const Connections *connections, const Timetable *timetable);
