#include "street/graph.h"

const Schema graph_schema =
    SCHEMA(VALUE_FIELD(Graph, stop_count), ARRAY_FIELD(Graph, points), ARRAY_FIELD(Graph, first_edge),
           ARRAY_FIELD(Graph, edges), OPTIONAL_ARRAY(Graph, exits), OPTIONAL_VALUE(Graph, is_slow));

bool graph_check(const Graph *graph, Error *error)
{
    size_t vertex_count = graph->points.count;
    bool valid = graph->stop_count <= vertex_count &&
                 offsets_are_valid(graph->first_edge.at, graph->first_edge.count, vertex_count, graph->edges.count);
    for (size_t e = 0; valid && e < graph->edges.count; e++) {
        Edge edge = graph->edges.at[e];
        valid = edge.head < vertex_count && edge.seconds >= 0 && edge.seconds <= MAX_SECONDS;
    }
    valid = valid && (graph->exits.count == 0 || graph->exits.count == graph->stop_count);
    for (StopId stop = 0; valid && stop < graph->exits.count; stop++)
        valid = graph->exits.at[stop] == stop ||
                (graph->exits.at[stop] >= graph->stop_count && graph->exits.at[stop] < vertex_count);
    return valid || FAIL(error, ULTRA_CORRUPT, "the street graph is inconsistent");
}
