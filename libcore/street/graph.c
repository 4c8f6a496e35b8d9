#include "street/graph.h"

const Schema graph_schema = SCHEMA(VALUE_FIELD(Graph, stop_count), ARRAY_FIELD(Graph, points),
                                   ARRAY_FIELD(Graph, first_edge), ARRAY_FIELD(Graph, edges));

bool graph_check(const Graph *graph, Error *error)
{
    size_t vertex_count = graph->points.count;
    bool valid = graph->stop_count <= vertex_count &&
                 offsets_are_valid(graph->first_edge.at, graph->first_edge.count, vertex_count, graph->edges.count);
    for (size_t e = 0; valid && e < graph->edges.count; e++) {
        Edge edge = graph->edges.at[e];
        valid = edge.head < vertex_count && edge.seconds >= 0 && edge.seconds <= MAX_SECONDS;
    }
    return valid || FAIL(error, ULTRA_CORRUPT, "the street graph is inconsistent");
}
