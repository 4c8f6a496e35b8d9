/* What only ULTRA-RAPTOR and the CSA engines need. A slice has all of it or none. */
#pragma once

#include "query/connections.h"
#include "query/transfers.h"
#include "shortcuts/pairs.h"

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
