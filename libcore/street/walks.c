#include "street/walks.h"

#include "street/contraction.h"
#include "street/partition.h"

/* The hubs take 12 MB in each direction. Below the labelled nodes a climb takes a few arcs, which costs little. */
const WalkSizes usual_walk_sizes = {.hub_budget = 1 << 20, .core_degree = 7};

const Schema walks_schema =
    SCHEMA(NESTED_FIELD(Walks, hierarchy, hierarchy_schema), NESTED_FIELD(Walks, forward, labels_schema),
           NESTED_FIELD(Walks, backward, labels_schema), NESTED_FIELD(Walks, to_stops, buckets_schema),
           NESTED_FIELD(Walks, from_stops, buckets_schema), ARRAY_FIELD(Walks, slot_of), ARRAY_FIELD(Walks, slot_nodes),
           ARRAY_FIELD(Walks, node_slots), ARRAY_FIELD(Walks, cell_of), OPTIONAL_ARRAY(Walks, exit_nodes),
           OPTIONAL_ARRAY(Walks, exit_slots), OPTIONAL_VALUE(Walks, is_slow));

/* The first `count` vertices, ordered by place. */
static VertexId *vertices_by_place(const Graph *graph, size_t count, size_t part_count, size_t part_size)
{
    VertexId *vertices = g_new0(VertexId, count + 1);
    for (VertexId vertex = 0; vertex < count; vertex++)
        vertices[vertex] = vertex;
    partition_by_place(graph->points.at, vertices, count, part_count, part_size);
    return vertices;
}

/* `vertices` are per stop, or NULL for the stops' own. */
static void index_slots(const Walks *walks, const VertexId *vertices, Indexes *nodes, Indexes *slots)
{
    size_t count = walks->slot_of.count;
    ARRAY_RESIZE(*nodes, count);
    while (slots->count < walks->hierarchy.core_count)
        ARRAY_PUSH(*slots, (uint32_t)count);
    for (StopId stop = 0; stop < count; stop++) {
        NodeId node = walks->hierarchy.node_of.at[vertices ? vertices[stop] : stop];
        nodes->at[walks->slot_of.at[stop]] = node;
        slots->at[node] = walks->slot_of.at[stop];
    }
}

static void build_buckets(Walks *walks, const Graph *graph, int threads)
{
    size_t count = graph->stop_count;
    g_autofree StopId *stops = vertices_by_place(graph, count, (count + LANES - 1) / LANES, LANES);
    ARRAY_RESIZE(walks->slot_of, count);
    for (uint32_t slot = 0; slot < count; slot++)
        walks->slot_of.at[stops[slot]] = slot;
    index_slots(walks, NULL, &walks->slot_nodes, &walks->node_slots);
    if (graph->exits.count > 0)
        index_slots(walks, graph->exits.at, &walks->exit_nodes, &walks->exit_slots);
    const NodeId *exits = graph->exits.count > 0 ? walks->exit_nodes.at : walks->slot_nodes.at;
    buckets_build(&walks->to_stops, &walks->backward, walks->hierarchy.core_count, walks->slot_nodes.at, count,
                  threads);
    buckets_build(&walks->from_stops, &walks->forward, walks->hierarchy.core_count, exits, count, threads);
}

static void build_cells(Walks *walks, const Graph *graph)
{
    size_t count = graph->points.count, cell_size = count / CELL_COUNT + 1;
    g_autofree VertexId *vertices = vertices_by_place(graph, count, CELL_COUNT, cell_size);
    ARRAY_RESIZE(walks->cell_of, count);
    for (size_t i = 0; i < count; i++)
        walks->cell_of.at[vertices[i]] = (uint16_t)(i / cell_size);
}

void walks_build_within(Walks *walks, const Graph *graph, WalkSizes sizes, int threads)
{
    *walks = (Walks){.is_slow = graph->is_slow};
    Team *team = team_new(threads);
    Contraction contraction;
    contraction_init(&contraction, graph, sizes.core_degree, team);
#pragma omp parallel sections num_threads(threads)
    {
        {
            hierarchy_build(&walks->hierarchy, graph, &contraction);
            contraction_fini(&contraction);
        }
#pragma omp section
        build_cells(walks, graph);
    }
    labels_build(&walks->forward, &walks->backward, &walks->hierarchy, sizes.hub_budget, team);
    team_free(team);
    build_buckets(walks, graph, threads);
}

void walks_build(Walks *walks, const Graph *graph)
{
    walks_build_within(walks, graph, usual_walk_sizes, 1);
}

Walks walks_reversed(const Walks *walks)
{
    Walks reversed = *walks;
    reversed.hierarchy.forward = walks->hierarchy.backward;
    reversed.hierarchy.backward = walks->hierarchy.forward;
    reversed.hierarchy.core = walks->hierarchy.reversed_core;
    reversed.hierarchy.reversed_core = walks->hierarchy.core;
    reversed.forward = walks->backward;
    reversed.backward = walks->forward;
    reversed.to_stops = walks->from_stops;
    reversed.from_stops = walks->to_stops;
    if (walks->exit_nodes.count > 0) {
        reversed.slot_nodes = walks->exit_nodes;
        reversed.node_slots = walks->exit_slots;
        reversed.exit_nodes = walks->slot_nodes;
        reversed.exit_slots = walks->node_slots;
    }
    return reversed;
}

static bool slots_are_valid(const Indexes *nodes, const Indexes *slots, size_t stop_count, size_t core_count)
{
    bool valid = nodes->count == stop_count && slots->count == core_count;
    for (size_t slot = 0; valid && slot < stop_count; slot++)
        valid = nodes->at[slot] < core_count;
    for (NodeId node = 0; valid && node < core_count; node++)
        valid = slots->at[node] <= stop_count;
    return valid;
}

bool walks_check(const Walks *walks, const Graph *graph, Error *error)
{
    const Hierarchy *hierarchy = &walks->hierarchy;
    bool valid = hierarchy_is_valid(hierarchy, graph) && walks->slot_of.count == graph->stop_count &&
                 slots_are_valid(&walks->slot_nodes, &walks->node_slots, graph->stop_count, hierarchy->core_count) &&
                 (walks->exit_nodes.count == 0 ||
                  slots_are_valid(&walks->exit_nodes, &walks->exit_slots, graph->stop_count, hierarchy->core_count)) &&
                 walks->cell_of.count == graph->points.count &&
                 labels_are_valid(&walks->forward, hierarchy, &hierarchy->forward) &&
                 labels_are_valid(&walks->backward, hierarchy, &hierarchy->backward) &&
                 buckets_are_valid(&walks->to_stops, hierarchy->core_count, graph->stop_count) &&
                 buckets_are_valid(&walks->from_stops, hierarchy->core_count, graph->stop_count);
    for (StopId stop = 0; valid && stop < graph->stop_count; stop++)
        valid = walks->slot_of.at[stop] < graph->stop_count;
    for (VertexId vertex = 0; valid && vertex < walks->cell_of.count; vertex++)
        valid = walks->cell_of.at[vertex] < CELL_COUNT;
    return valid || FAIL(error, ULTRA_CORRUPT, "the street hierarchy is inconsistent");
}
