/* Turns a sketch into Streets. Dead ends are peeled off leaf by leaf, and what remains is cut into chains between
 * vertices. Both stay as geometry, so no distance changes. */
#include "base/scratch.h"
#include "import/sketch/draft.h"
#include "import/sketch/sketch.h"

typedef enum { LINK_IN_GRAPH, LINK_IN_DEAD_END, LINK_DONE } LinkState;

/* A link that a dead end starts with. */
typedef struct {
    NodeId node;
    LinkId link;
    StreetId parent;
    BendId joint;
} Branch;

typedef struct {
    const Sketch *sketch;
    uint32_t stop_count;
    Incidence incidence;
    uint8_t *states;      /* per link */
    uint32_t *degrees;    /* per node: its links that are not in dead ends */
    LinkId *deepest;      /* per node: the start of its deepest dead end, or NO_ID */
    VertexId *vertex;     /* per node, or NO_ID */
    const uint8_t *zones; /* per node */
    ARRAY(NodeId) vertex_nodes;
    ARRAY(uint8_t) vertex_zones;
    ARRAY(bool) is_site_link; /* per street */
    ARRAY(Branch) branches;
    DraftEdges edges;
    Streets *streets;
    const bool *is_lift; /* per node */
    SignWriter sign_writer;
    SignId *signs; /* per sign of the sketch: that of the streets, or 0 until it is used */
} Simplifier;

/* Signs are numbered as they are used, so that the order of a map's ways leaves no trace. */
static SignId sign_of(Simplifier *s, const Link *link)
{
    if (link->sign && !s->signs[link->sign])
        s->signs[link->sign] = sign_add(&s->sign_writer, sign_text(&s->sketch->signs, link->sign));
    return s->signs[link->sign];
}

static void add_bend(Simplifier *s, NodeId node, double seconds, double metres)
{
    ARRAY_PUSH(s->streets->bends, (Bend){s->sketch->nodes.at[node], (float)seconds, (float)metres});
    ARRAY_PUSH(s->streets->signs.of_bends, s->is_lift[node] ? BEND_HAS_LIFT : 0);
}

/* The first of a node's links in that state, other than `except`; or NO_ID. */
static LinkId link_at(const Simplifier *s, NodeId node, LinkState state, LinkId except)
{
    for (uint32_t i = s->incidence.first[node]; i < s->incidence.first[node + 1]; i++)
        if (s->states[s->incidence.links[i]] == state && s->incidence.links[i] != except)
            return s->incidence.links[i];
    return NO_ID;
}

/* Peels in rounds, so the last link to be peeled off a node leads to its deepest dead end. */
static void peel_dead_ends(Simplifier *s)
{
    ARRAY(NodeId) leaves = {0};
    for (NodeId node = 0; node < s->sketch->nodes.count; node++) {
        s->degrees[node] = s->incidence.first[node + 1] - s->incidence.first[node];
        s->deepest[node] = s->vertex[node] = NO_ID;
        if (s->degrees[node] == 1)
            ARRAY_PUSH(leaves, node);
    }
    for (size_t i = 0; i < leaves.count; i++) {
        NodeId leaf = leaves.at[i];
        LinkId id = link_at(s, leaf, LINK_IN_GRAPH, NO_ID);
        if (leaf < s->stop_count || id == NO_ID)
            continue;
        const Link *link = &s->sketch->links.at[id];
        if (link->flow != TWO_WAY || link->zone != s->zones[leaf])
            continue;
        NodeId stem = link_other_end(link, leaf);
        s->states[id] = LINK_IN_DEAD_END;
        s->deepest[stem] = id;
        s->degrees[leaf] = NO_ID;
        if (--s->degrees[stem] == 1)
            ARRAY_PUSH(leaves, stem);
    }
    ARRAY_FREE(leaves);
}

static bool is_junction(const Simplifier *s, NodeId node)
{
    if (s->degrees[node] == NO_ID || s->incidence.first[node] == s->incidence.first[node + 1])
        return false;
    if (s->degrees[node] != 2)
        return true;
    LinkId first = link_at(s, node, LINK_IN_GRAPH, NO_ID);
    const Link *one = &s->sketch->links.at[first],
               *other = &s->sketch->links.at[link_at(s, node, LINK_IN_GRAPH, first)];
    if (one->is_passage || other->is_passage || one->flow != other->flow ||
        MAX(one->zone, other->zone) != s->zones[node])
        return true;
    if (one->zone == ZONE_RIDERS && one->is_site_link != other->is_site_link)
        return true;
    return one->flow != TWO_WAY && (one->to == node) == (other->to == node);
}

static void add_vertex(Simplifier *s, NodeId node)
{
    s->vertex[node] = (VertexId)s->vertex_nodes.count;
    ARRAY_PUSH(s->vertex_nodes, node);
    ARRAY_PUSH(s->vertex_zones, s->zones[node]);
    ARRAY_PUSH(s->streets->graph.points, s->sketch->nodes.at[node]);
}

/* Stops come first, and then the junctions by place. */
static void number_vertices(Simplifier *s)
{
    ARRAY(NodeId) junctions = {0};
    ARRAY(Point) points = {0};
    for (NodeId node = 0; node < s->sketch->nodes.count; node++) {
        if (node < s->stop_count) {
            add_vertex(s, node);
        } else if (is_junction(s, node)) {
            ARRAY_PUSH(junctions, node);
            ARRAY_PUSH(points, s->sketch->nodes.at[node]);
        }
    }
    g_autofree uint32_t *order = hilbert_order(points.at, points.count);
    for (size_t i = 0; i < junctions.count; i++)
        add_vertex(s, junctions.at[order[i]]);
    ARRAY_FREE(junctions);
    ARRAY_FREE(points);
}

static void note_branches(Simplifier *s, NodeId node, StreetId parent, BendId joint)
{
    for (uint32_t i = s->incidence.first[node]; i < s->incidence.first[node + 1]; i++)
        if (s->states[s->incidence.links[i]] == LINK_IN_DEAD_END)
            ARRAY_PUSH(s->branches, (Branch){node, s->incidence.links[i], parent, joint});
}

/* Adds the street that starts with this link, up to the next vertex or the tip of a dead end. */
static Street trace_street(Simplifier *s, Branch start)
{
    Streets *streets = s->streets;
    const Link *first = &s->sketch->links.at[start.link];
    bool is_dead_end = s->states[start.link] == LINK_IN_DEAD_END;
    Street street = {.first_bend = (BendId)streets->bends.count,
                     .from = s->vertex[start.node],
                     .parent = start.parent,
                     .joint = start.joint,
                     .flow = first->flow};
    NodeId node = start.node;
    double seconds = 0, metres = 0;
    add_bend(s, node, 0, 0);
    for (LinkId id = start.link; id != NO_ID;) {
        const Link *link = &s->sketch->links.at[id];
        s->states[id] = LINK_DONE;
        node = link_other_end(link, node);
        seconds = MIN(seconds + link->seconds, MAX_SECONDS);
        metres = MIN(metres + link->metres, UINT32_MAX);
        street.last_bend = (BendId)streets->bends.count;
        ARRAY_RESIZE(streets->footings, streets->bends.count);
        streets->footings.at[street.last_bend - 1] = link->footing;
        streets->signs.of_bends.at[street.last_bend - 1] |= sign_of(s, link);
        add_bend(s, node, seconds, metres);
        if (s->vertex[node] != NO_ID)
            break;
        id = is_dead_end ? s->deepest[node] : link_at(s, node, LINK_IN_GRAPH, NO_ID);
        if (id != NO_ID)
            s->states[id] = LINK_DONE; /* so that it is not taken for a branch */
        note_branches(s, node, (StreetId)streets->streets.count, street.last_bend);
    }
    street.to = s->vertex[node];
    ARRAY_PUSH(streets->streets, street);
    ARRAY_PUSH(s->is_site_link, first->is_site_link && first->zone == ZONE_RIDERS);
    return street;
}

static Edge edge_to(VertexId head, double seconds)
{
    return (Edge){head, (Seconds)MIN(seconds + 0.5, MAX_SECONDS)};
}

static void add_edges(Simplifier *s, Street street, Zone zone, double seconds, double metres)
{
    if (street.from == street.to)
        return;
    uint32_t length = centimetres_of(metres);
    ARRAY_PUSH(s->edges, (DraftEdge){street.from, edge_to(street.to, seconds), length, street.first_bend,
                                     street.last_bend, .zone = zone});
    if (street.flow == PUSHED_BACK)
        seconds = metres * 3600 / s->sketch->speed_on_foot;
    if (street.flow != ONE_WAY)
        ARRAY_PUSH(s->edges, (DraftEdge){street.to, edge_to(street.from, seconds), length, street.last_bend,
                                         street.first_bend, .zone = zone});
}

static void add_passage(Simplifier *s, const Link *link)
{
    if (link->from != link->to)
        ARRAY_PUSH(s->edges, (DraftEdge){s->vertex[link->from], edge_to(s->vertex[link->to], link->seconds),
                                         centimetres_of(link->metres), .zone = link->zone, .is_passage = true,
                                         .sign = sign_of(s, link)});
}

static void trace_from_vertex(Simplifier *s, NodeId node)
{
    for (uint32_t i = s->incidence.first[node]; i < s->incidence.first[node + 1]; i++) {
        LinkId id = s->incidence.links[i];
        const Link *link = &s->sketch->links.at[id];
        if (s->states[id] != LINK_IN_GRAPH || (link->flow != TWO_WAY && link->from != node))
            continue;
        if (link->is_passage) {
            add_passage(s, link);
        } else {
            Street street = trace_street(s, (Branch){node, id, NO_ID, NO_ID});
            Bend end = s->streets->bends.at[street.last_bend];
            add_edges(s, street, link->zone, end.seconds, end.metres);
        }
    }
    note_branches(s, node, NO_ID, NO_ID);
    while (s->branches.count)
        trace_street(s, s->branches.at[--s->branches.count]);
}

void sketch_simplify(const Sketch *sketch, uint32_t stop_count, const Seconds *turn_seconds, Streets *streets)
{
    g_autofree uint8_t *zones = sketch_node_zones(sketch);
    g_autofree uint8_t *states = g_new0(uint8_t, sketch->links.count + 1);
    g_autofree uint32_t *degrees = g_new0(uint32_t, sketch->nodes.count + 1);
    g_autofree LinkId *deepest = g_new0(LinkId, sketch->nodes.count + 1);
    g_autofree VertexId *vertex = g_new0(VertexId, sketch->nodes.count + 1);
    g_autofree SignId *signs = SCRATCH_NEW(SignId, sketch->signs.signs.count + 1);
    g_autofree bool *is_lift = SCRATCH_NEW(bool, sketch->nodes.count);
    for (size_t i = 0; i < sketch->lifts.count; i++)
        is_lift[sketch->lifts.at[i]] = true;
    Simplifier s = {.sketch = sketch,
                    .stop_count = stop_count,
                    .states = states,
                    .degrees = degrees,
                    .deepest = deepest,
                    .vertex = vertex,
                    .zones = zones,
                    .streets = streets,
                    .is_lift = is_lift,
                    .signs = signs};
    sign_writer_init(&s.sign_writer, &streets->signs);
    incidence_init(&s.incidence, sketch);
    streets->graph.stop_count = stop_count;
    peel_dead_ends(&s);
    number_vertices(&s);
    for (size_t v = 0; v < s.vertex_nodes.count; v++)
        trace_from_vertex(&s, s.vertex_nodes.at[v]);
    /* What is left are rings with no junction, which need one vertex each. */
    for (NodeId node = 0; node < sketch->nodes.count; node++) {
        if (vertex[node] == NO_ID && link_at(&s, node, LINK_IN_GRAPH, NO_ID) != NO_ID) {
            add_vertex(&s, node);
            trace_from_vertex(&s, node);
        }
    }
    streets_add_twins(streets, &(Zoning){s.vertex_zones.at, s.is_site_link.at, turn_seconds}, &s.edges);
    streets_set_edges(streets, &s.edges);
    incidence_fini(&s.incidence);
    sign_writer_fini(&s.sign_writer);
    ARRAY_FREE(s.vertex_nodes);
    ARRAY_FREE(s.vertex_zones);
    ARRAY_FREE(s.is_site_link);
    ARRAY_FREE(s.branches);
    ARRAY_RESIZE(streets->footings, streets->bends.count);
}
