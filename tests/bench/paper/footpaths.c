#include "bench/paper/footpaths.h"

enum { MINUTE = 60, HOUR = 3600 };

void footpaths_within(Footpaths *footpaths, const Walks *walks, Seconds cap)
{
    *footpaths = (Footpaths){0};
    g_autofree Seconds *slots = g_new(Seconds, walks_slot_count(walks));
    Seconds ceiling = MIN(cap + 1, NEVER);
    Climb climb;
    climb_init(&climb);
    ARRAY_PUSH(footpaths->first_edge, 0);
    for (StopId from = 0; from < walks->slot_of.count; from++) {
        walks_climb_from(walks, &climb, (Place){&(Anchor){from, 0}, 1});
        KERNEL_PICK(buckets_scan)(&walks->to_stops, &climb, ceiling, slots, walks_slot_count(walks));
        for (StopId to = 0; to < walks->slot_of.count; to++)
            if (to != from && slots[walks->slot_of.at[to]] < ceiling)
                ARRAY_PUSH(footpaths->edges, (Edge){to, slots[walks->slot_of.at[to]]});
        ARRAY_PUSH(footpaths->first_edge, (EdgeId)footpaths->edges.count);
    }
    climb_fini(&climb);
}

void capped_graph_build(Graph *capped, const Graph *graph, const Walks *walks, Seconds cap)
{
    Footpaths footpaths;
    footpaths_within(&footpaths, walks, cap);
    *capped =
        (Graph){graph->stop_count,
                .first_edge = {footpaths.first_edge.at, footpaths.first_edge.count, footpaths.first_edge.capacity},
                .edges = {footpaths.edges.at, footpaths.edges.count, footpaths.edges.capacity}};
    for (StopId stop = 0; stop < graph->stop_count; stop++)
        ARRAY_PUSH(capped->points, graph->points.at[stop]);
}

static StopId root_of(StopId *parents, StopId stop)
{
    while (parents[stop] != stop)
        stop = parents[stop] = parents[parents[stop]];
    return stop;
}

static size_t closure_size(const Walks *walks, Seconds cap)
{
    size_t count = walks->slot_of.count, total = 0;
    StopId *parents = g_new0(StopId, count + 1);
    size_t *sizes = g_new0(size_t, count + 1);
    Footpaths footpaths;
    footpaths_within(&footpaths, walks, cap);
    for (StopId stop = 0; stop < count; stop++)
        parents[stop] = stop;
    for (StopId stop = 0; stop < count; stop++)
        for (EdgeId e = footpaths.first_edge.at[stop]; e < footpaths.first_edge.at[stop + 1]; e++) {
            StopId root = root_of(parents, stop);
            parents[root_of(parents, footpaths.edges.at[e].head)] = root;
        }
    for (StopId stop = 0; stop < count; stop++)
        total += 2 * sizes[root_of(parents, stop)]++;
    schema_free(&footpaths_schema, &footpaths);
    g_free(parents);
    g_free(sizes);
    return total;
}

Seconds cap_for_degree(const Walks *walks, size_t degree)
{
    Seconds cap = MINUTE;
    while (cap < HOUR && closure_size(walks, cap + MINUTE) <= degree * walks->slot_of.count)
        cap += MINUTE;
    return cap;
}
