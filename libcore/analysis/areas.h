/* An isochrone's areas. Each point of a grid is snapped as a request's position would be, and so gets the travel time
 * that a journey to it has. The areas' edges are interpolated between those points. */
#pragma once

#include "analysis/travel.h"

enum {
    MOST_GRID_POINTS = 100000,
    /* Land further than this from every street is left out, unless the grid is coarser still. */
    OFF_STREET_METRES = 150
};

/* The result of search_reach_all, with what is needed to read it. */
typedef struct {
    const Streets *streets;
    const Hierarchy *hierarchy;
    const Seconds *seconds; /* per node */
    const End *centre;
    Heading heading; /* at the centre */
} TimeField;

typedef struct {
    const uint32_t *cutoffs; /* rising */
    size_t cutoff_count;
    double grid_metres; /* at least */
} AreaPlan;

static inline Seconds field_seconds(const TimeField *field, VertexId vertex)
{
    return vertex == NO_ID ? NEVER : field->seconds[field->hierarchy->node_of.at[vertex]];
}

static inline Seconds area_plan_longest(const AreaPlan *plan)
{
    return (Seconds)plan->cutoffs[plan->cutoff_count - 1];
}

/* A GeoJSON FeatureCollection, with a MultiPolygon for each cut-off. Free it with g_free. */
char *areas_geojson(const TimeField *field, const AreaPlan *plan);
