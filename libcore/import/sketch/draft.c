#include "import/sketch/draft.h"

#include "base/sort.h"

static void draw_edge(Streets *streets, const DraftEdge *draft)
{
    Polyline line = polyline_from(&streets->polylines, streets->graph.points.at[draft->tail]);
    for (BendId bend = draft->first_bend; bend != draft->last_bend;) {
        bend = bend < draft->last_bend ? bend + 1 : bend - 1;
        polyline_add(&line, streets->bends.at[bend].point);
    }
    polyline_add(&line, streets->graph.points.at[draft->edge.head]);
}

void streets_set_edges(Streets *streets, DraftEdges *drafts)
{
    Graph *graph = &streets->graph;
    uint64_t *tails = g_new0(uint64_t, drafts->count + 1);
    ARRAY_RESIZE(graph->first_edge, graph->points.count + 1);
    for (size_t i = 0; i < drafts->count; i++) {
        tails[i] = drafts->at[i].tail;
        graph->first_edge.at[tails[i] + 1]++;
    }
    for (size_t vertex = 0; vertex < graph->points.count; vertex++)
        graph->first_edge.at[vertex + 1] += graph->first_edge.at[vertex];
    g_autofree uint32_t *order = order_by_key(tails, drafts->count);
    for (size_t i = 0; i < drafts->count; i++) {
        const DraftEdge *draft = &drafts->at[order[i]];
        ARRAY_PUSH(graph->edges, draft->edge);
        ARRAY_PUSH(streets->edge_shapes, (EdgeShape){(uint32_t)streets->polylines.count, draft->centimetres});
        draw_edge(streets, draft);
        if (streets->signs.signs.count)
            ARRAY_PUSH(streets->signs.of_edges, draft->is_passage ? (EdgeCourse){NO_ID, draft->sign}
                                                                  : (EdgeCourse){draft->first_bend, draft->last_bend});
    }
    ARRAY_PUSH(streets->edge_shapes, (EdgeShape){(uint32_t)streets->polylines.count, 0});
    ARRAY_FREE(*drafts);
    g_free(tails);
}

void streets_add_straight(Streets *streets, VertexId tail, Edge edge, bool is_one_way)
{
    Point from = streets->graph.points.at[tail], to = streets->graph.points.at[edge.head];
    BendId first = (BendId)streets->bends.count;
    ARRAY_PUSH(streets->bends, (Bend){from, 0, 0});
    ARRAY_PUSH(streets->bends, (Bend){to, (float)edge.seconds, (float)geo_metres(from, to)});
    ARRAY_PUSH(streets->streets,
               (Street){first, first + 1, tail, edge.head, NO_ID, NO_ID, is_one_way ? ONE_WAY : TWO_WAY});
}
