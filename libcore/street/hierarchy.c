#include "street/hierarchy.h"

#include "base/scratch.h"
#include "street/contraction.h"

/* Bounds what unpacking a stored piece can cost. Real pieces have some thousands of edges at most. */
enum { MOST_EDGES_PER_PIECE = 1 << 24 };

static const Schema ascent_schema = SCHEMA(ARRAY_FIELD(Ascent, first_arc), ARRAY_FIELD(Ascent, arcs));

static const Schema core_schema = SCHEMA(ARRAY_FIELD(Core, first_edge), ARRAY_FIELD(Core, edges));

const Schema hierarchy_schema =
    SCHEMA(VALUE_FIELD(Hierarchy, core_count), VALUE_FIELD(Hierarchy, edge_count), ARRAY_FIELD(Hierarchy, node_of),
           NESTED_FIELD(Hierarchy, forward, ascent_schema), NESTED_FIELD(Hierarchy, backward, ascent_schema),
           NESTED_FIELD(Hierarchy, core, core_schema), NESTED_FIELD(Hierarchy, reversed_core, core_schema),
           ARRAY_FIELD(Hierarchy, halves));

/* Copies a piece depth first, so that unpacking it reads neighbouring memory. `copies` is 0 until then. */
static PieceId copy_piece(Hierarchy *hierarchy, const Contraction *contraction, PieceId *copies, PieceId piece)
{
    if (piece < hierarchy->edge_count)
        return piece;
    uint32_t index = piece - hierarchy->edge_count;
    if (copies[index] == 0) {
        PieceId first = copy_piece(hierarchy, contraction, copies, contraction->halves.at[index].first);
        PieceId second = copy_piece(hierarchy, contraction, copies, contraction->halves.at[index].second);
        copies[index] = hierarchy->edge_count + (PieceId)hierarchy->halves.count;
        ARRAY_PUSH(hierarchy->halves, (Halves){first, second});
    }
    return copies[index];
}

static void build_ascent(Ascent *ascent, Hierarchy *hierarchy, const Contraction *contraction, const Links *links,
                         PieceId *copies)
{
    ARRAY_PUSH(ascent->first_arc, 0);
    for (size_t turn = contraction->order.count; turn-- > 0;) {
        const Links *own = &links[contraction->order.at[turn]];
        for (size_t i = 0; i < own->count; i++) {
            Link link = own->at[i];
            PieceId piece = copy_piece(hierarchy, contraction, copies, link.piece);
            ARRAY_PUSH(ascent->arcs, (Arc){hierarchy->node_of.at[link.other], link.seconds, piece});
        }
        ARRAY_PUSH(ascent->first_arc, (uint32_t)ascent->arcs.count);
    }
}

static void build_core(Core *core, const Hierarchy *hierarchy, const Contraction *contraction, bool reversed)
{
    const CoreEdge *edges = contraction->core_edges.at;
    const NodeId *node_of = hierarchy->node_of.at;
    ARRAY_RESIZE(core->first_edge, (size_t)hierarchy->core_count + 1);
    ARRAY_RESIZE(core->edges, contraction->core_edges.count);
    for (size_t e = 0; e < core->edges.count; e++)
        core->first_edge.at[node_of[reversed ? edges[e].head : edges[e].tail]]++;
    counts_to_offsets(core->first_edge.at, core->first_edge.count);
    for (size_t e = 0; e < core->edges.count; e++) {
        NodeId tail = node_of[edges[e].tail], head = node_of[edges[e].head];
        core->edges.at[--core->first_edge.at[reversed ? head : tail]] =
            (Edge){reversed ? tail : head, edges[e].seconds};
    }
}

void hierarchy_build(Hierarchy *hierarchy, const Graph *graph, const Contraction *contraction)
{
    *hierarchy = (Hierarchy){.core_count = contraction->core_count, .edge_count = (uint32_t)graph->edges.count};
    size_t count = contraction->order.count;
    ARRAY_RESIZE(hierarchy->node_of, count);
    for (NodeId node = 0; node < count; node++)
        hierarchy->node_of.at[contraction->order.at[count - 1 - node]] = node;
    g_autofree PieceId *copies = SCRATCH_NEW(PieceId, contraction->halves.count + 1);
    build_ascent(&hierarchy->forward, hierarchy, contraction, contraction->out, copies);
    build_ascent(&hierarchy->backward, hierarchy, contraction, contraction->in, copies);
    build_core(&hierarchy->core, hierarchy, contraction, false);
    build_core(&hierarchy->reversed_core, hierarchy, contraction, true);
}

static bool ascent_is_valid(const Ascent *ascent, size_t node_count, size_t piece_count)
{
    bool valid = offsets_are_valid(ascent->first_arc.at, ascent->first_arc.count, node_count, ascent->arcs.count);
    for (NodeId node = 0; valid && node < node_count; node++)
        for (uint32_t a = ascent->first_arc.at[node]; a < ascent->first_arc.at[node + 1]; a++) {
            Arc arc = ascent->arcs.at[a];
            valid &= arc.higher < node && is_duration(arc.seconds) && arc.piece < piece_count;
        }
    return valid;
}

static bool core_is_valid(const Core *core, size_t node_count)
{
    bool valid = offsets_are_valid(core->first_edge.at, core->first_edge.count, node_count, core->edges.count);
    for (size_t e = 0; valid && e < core->edges.count; e++)
        valid = core->edges.at[e].head < node_count && is_duration(core->edges.at[e].seconds);
    return valid;
}

static bool halves_are_valid(const Hierarchy *hierarchy)
{
    size_t edge_count = hierarchy->edge_count;
    g_autofree uint32_t *lengths = SCRATCH_NEW(uint32_t, hierarchy->halves.count + 1);
    for (size_t i = 0; i < hierarchy->halves.count; i++) {
        PieceId both[] = {hierarchy->halves.at[i].first, hierarchy->halves.at[i].second};
        for (int half = 0; half < 2; half++) {
            if (both[half] >= edge_count + i)
                return false;
            lengths[i] += both[half] < edge_count ? 1 : lengths[both[half] - edge_count];
        }
        if (lengths[i] > MOST_EDGES_PER_PIECE)
            return false;
    }
    return true;
}

bool hierarchy_is_valid(const Hierarchy *hierarchy, const Graph *graph)
{
    size_t count = graph->points.count, piece_count = graph->edges.count + hierarchy->halves.count;
    bool valid = hierarchy->node_of.count == count && hierarchy->core_count <= count &&
                 hierarchy->edge_count == graph->edges.count;
    for (VertexId vertex = 0; valid && vertex < count; vertex++)
        valid = hierarchy->node_of.at[vertex] < (vertex < graph->stop_count ? hierarchy->core_count : count);
    for (StopId stop = 0; valid && stop < graph->exits.count; stop++)
        valid = hierarchy->node_of.at[graph->exits.at[stop]] < hierarchy->core_count;
    return valid && ascent_is_valid(&hierarchy->forward, count, piece_count) &&
           ascent_is_valid(&hierarchy->backward, count, piece_count) &&
           core_is_valid(&hierarchy->core, hierarchy->core_count) &&
           core_is_valid(&hierarchy->reversed_core, hierarchy->core_count) && halves_are_valid(hierarchy);
}
