#include "analysis/isochrone.h"

#include "base/scratch.h"

static int compare_stops(const void *one, const void *other)
{
    const ReachedStop *a = one, *b = other;
    return a->seconds != b->seconds ? COMPARE(a->seconds, b->seconds) : COMPARE(a->stop, b->stop);
}

static void list_stops(Isochrone *isochrone, const Catalog *catalog, const TimeField *field, Seconds longest)
{
    for (StopId stop = 0; stop < catalog->first_seat; stop++) {
        /* On the way to the centre a rider leaves the stop, and so starts at its exit. */
        VertexId vertex = field->heading == ARRIVING ? graph_exit(&field->streets->graph, stop) : stop;
        if (field_seconds(field, vertex) <= longest)
            ARRAY_PUSH(isochrone->stops, (ReachedStop){stop, field_seconds(field, vertex)});
    }
    ARRAY_SORT(isochrone->stops, compare_stops);
}

bool isochrone_find(Isochrone *isochrone, Binding *binding, const UltraSnapshot *snapshot, const IsochroneQuery *query,
                    Error *error)
{
    *isochrone = (Isochrone){0};
    const SnapshotProfile *profile = travel_bind(&query->travel, binding, snapshot, error);
    if (!profile)
        return false;
    End centre = {0};
    Heading heading = travel_heading(&query->travel);
    EndScope scope = {&snapshot->catalog, &profile->streets, query->travel.options.wheelchair};
    if (!end_find(&centre, scope, &query->place, heading, error))
        return FAIL_IN(error, "place.%s", query->place.stop_id ? "stop_id" : "position");

    const Hierarchy *hierarchy = &profile->walks.hierarchy;
    g_autofree Seconds *seconds = SCRATCH_NEW(Seconds, hierarchy->node_of.count);
    /* Times past the last cut-off are needed too, to place the edge between two points of the grid. */
    Start start = travel_start(binding, &centre, MOST_REACH_SECONDS);
    search_reach_all(binding->search, &start, seconds);
    TimeField field = {&profile->streets, hierarchy, seconds, &centre, heading};
    if (!query->omits_stops)
        list_stops(isochrone, &snapshot->catalog, &field, area_plan_longest(&query->areas));
    if (!query->omits_areas)
        isochrone->geojson = areas_geojson(&field, &query->areas);
    end_fini(&centre);
    return true;
}

void isochrone_fini(Isochrone *isochrone)
{
    ARRAY_FREE(isochrone->stops);
    g_free(isochrone->geojson);
}
