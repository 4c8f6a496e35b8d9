/* The stops and the areas within given travel times of one place. */
#pragma once

#include "analysis/areas.h"

typedef struct {
    TravelSettings travel;
    UltraPlace place;
    AreaPlan areas; /* with at least one cut-off, and none past MOST_CUTOFF_SECONDS */
    bool omits_stops, omits_areas;
} IsochroneQuery;

typedef struct {
    StopId stop;
    Seconds seconds;
} ReachedStop;

typedef struct {
    ARRAY(ReachedStop) stops; /* by rising travel time */
    char *geojson;            /* NULL if the areas are omitted */
} Isochrone;

/* On failure there is nothing to free. */
bool isochrone_find(Isochrone *isochrone, Binding *binding, const UltraSnapshot *snapshot, const IsochroneQuery *query,
                    Error *error);
void isochrone_fini(Isochrone *isochrone);
