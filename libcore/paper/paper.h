/* This folder has the algorithms that are kept to repeat the paper. This header is all that the rest of the library
 * sees of them: three engines to choose by name, and what a slice stores for them. */
#pragma once

#include "query/transfers.h"
#include "street/walks.h"

/* They answer search_route on a slice that has extras and is not mirrored. The two CSA engines give one outcome: an
 * earliest arrival, with any number of trips. */
extern const struct Engine raptor_engine, csa_engine, mcsa_engine;

/* Walks from stop to stop, of which a change takes at most one. The time of one to a side includes the buffer. */
typedef struct {
    ARRAY(EdgeId) first_edge; /* per stop, or with rules per end; and one more */
    ARRAY(Edge) edges;
} Footpaths;

typedef struct {
    Seconds departure, arrival;
    uint32_t from, to; /* as footpath_end numbers them; nowhere if a ban applies */
    TripId trip;
    EventId event; /* at `from` */
} Connection;

typedef ARRAY(Connection) Connections;

/* A slice has all of it or none. */
typedef struct {
    Footpaths footpaths; /* the stop-to-stop shortcuts */
    Connections connections;
} Extras;

extern const Schema extras_schema;

void extras_build(Extras *extras, const Timetable *timetable, const TripTransfers *transfers, const Walks *walks);
bool extras_are_valid(const Extras *extras, const Timetable *timetable);

static inline bool has_extras(const Extras *extras)
{
    return extras->footpaths.first_edge.count > 0;
}
