/* Makes each zone no way through. A vertex in a zone gets a twin: the vertex itself is for those who go in, and the
 * twin for those who come out or start there. Edges lead from twins to vertices, and never back, but for the turn at a
 * stop that takes too long to be of use.
 *
 *   street ---> vertex ---> stop
 *      ^          ^          ^
 *      +------- twin <----- exit
 */
#include "base/scratch.h"
#include "import/sketch/draft.h"

static void add_ways_out(Streets *streets, const Zoning *zoning, const VertexId *twins)
{
    for (StreetId id = 0; id < streets->streets.count; id++) {
        Street *street = &streets->streets.at[id];
        if (street->from == NO_ID)
            continue;
        WayOut out = {id, twins[street->from], street->to == NO_ID ? NO_ID : twins[street->to]};
        if (out.from == street->from && out.to == street->to)
            continue;
        /* Someone on a stop's link is outside the zone: they go in to the stop, and are reached from its exit. */
        if (zoning->is_site_link[id]) {
            WayOut in = {id, street->from, street->to};
            street->from = out.from;
            street->to = out.to;
            out = in;
        }
        ARRAY_PUSH(streets->ways_out, out);
    }
}

static VertexId *add_twins(Graph *graph, const Zoning *zoning, DraftEdges *edges)
{
    VertexId count = (VertexId)graph->points.count, *twins = SCRATCH_NEW(VertexId, count);
    for (VertexId vertex = 0; vertex < count; vertex++) {
        twins[vertex] = vertex;
        if (zoning->vertex_zones[vertex] == ZONE_PUBLIC)
            continue;
        Point point = graph->points.at[vertex];
        twins[vertex] = (VertexId)graph->points.count;
        ARRAY_PUSH(graph->points, point);
        ARRAY_PUSH(*edges, (DraftEdge){.tail = twins[vertex], .edge = {vertex, 0}});
        if (vertex >= graph->stop_count)
            continue;
        ARRAY_RESIZE(graph->exits, graph->stop_count);
        if (zoning->turn_seconds && zoning->turn_seconds[vertex] != NEVER)
            ARRAY_PUSH(*edges, (DraftEdge){.tail = vertex, .edge = {twins[vertex], zoning->turn_seconds[vertex]}});
    }
    for (StopId stop = 0; stop < graph->exits.count; stop++)
        graph->exits.at[stop] = twins[stop];
    return twins;
}

void streets_add_twins(Streets *streets, const Zoning *zoning, DraftEdges *drafts)
{
    DraftEdges edges = {0};
    g_autofree VertexId *twins = add_twins(&streets->graph, zoning, &edges);
    for (size_t i = 0; i < drafts->count; i++) {
        DraftEdge in = drafts->at[i], out = in;
        out.tail = twins[in.tail];
        out.edge.head = twins[in.edge.head];
        if (zoning->vertex_zones[in.edge.head] == in.zone)
            ARRAY_PUSH(edges, in);
        if (zoning->vertex_zones[in.tail] == in.zone && in.zone != ZONE_PUBLIC)
            ARRAY_PUSH(edges, out);
    }
    add_ways_out(streets, zoning, twins);
    ARRAY_FREE(*drafts);
    *drafts = edges;
}
