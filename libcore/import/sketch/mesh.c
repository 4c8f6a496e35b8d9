/* Straight lines between stops where no streets are known: a Yao graph. It has at most six lines per stop, and joins,
 * with small detours, any two stops that a chain of hops within reach would join. */
#include "base/sort.h"
#include "import/sketch/steps.h"

enum { DIRECTIONS = 6, MOST_BLOCKED = 64 /* lines that a spot tries in vain */ };
enum { SPOT_BITS = 8 }; /* sites in one square of 2^8 units, under three metres, count as one spot */

typedef struct {
    NodeId site; /* the first in the spot; the others are joined to it */
    double reach;
} Spot;

typedef ARRAY(Spot) Spots;

typedef struct {
    const Obstacles *obstacles;
    const Box *leaves;
    uint32_t self, blocked;
    uint32_t nearest[DIRECTIONS]; /* leaves */
    double square_metres[DIRECTIONS];
} Neighbours;

static uint64_t spot_key(Point point)
{
    return (uint64_t)((uint32_t)point.lat >> SPOT_BITS) << 32 | (uint32_t)point.lon >> SPOT_BITS;
}

typedef struct {
    const Sketch *sketch;
    uint32_t metres_per_hour;
    Links lines;
} Mesh;

static void add_line(Mesh *mesh, NodeId from, NodeId to)
{
    if (from != to &&
        !obstacles_crossed(&mesh->sketch->obstacles, mesh->sketch->nodes.at[from], mesh->sketch->nodes.at[to]))
        ARRAY_PUSH(mesh->lines, sketch_straight_link(mesh->sketch, from, to, mesh->metres_per_hour));
}

static Spots gather_spots(Mesh *mesh, const Sites *sites, const double *reach)
{
    size_t count = sites->sites.count;
    uint64_t *keys = g_new0(uint64_t, count + 1);
    for (size_t site = 0; site < count; site++)
        keys[site] = spot_key(sites->sites.at[site].point);
    g_autofree uint32_t *order = order_by_key(keys, count);
    Spots spots = {0};
    for (size_t i = 0; i < count; i++) {
        NodeId site = order[i];
        if (sites->sites.at[site].kind != SITE_OUTDOORS || reach[site] < 0)
            continue;
        if (!spots.count || keys[spots.at[spots.count - 1].site] != keys[site])
            ARRAY_PUSH(spots, (Spot){site, reach[site]});
        if (reach[site] > 0)
            add_line(mesh, spots.at[spots.count - 1].site, site);
    }
    g_free(keys);
    return spots;
}

static size_t direction_of(Offset offset)
{
    size_t half = offset.y < 0 || (offset.y == 0 && offset.x < 0) ? 3 : 0;
    if (offset.y * offset.y > 3 * offset.x * offset.x)
        return half + 1;
    return half + (offset.x < 0 ? 2 : 0);
}

static void visit_neighbour(Probe *probe, uint32_t leaf, void *context)
{
    Neighbours *neighbours = context;
    Offset offset = plane_offset(&probe->plane, neighbours->leaves[leaf].low);
    size_t direction = direction_of(offset);
    double square_metres = offset.x * offset.x + offset.y * offset.y;
    if (leaf == neighbours->self || square_metres >= neighbours->square_metres[direction])
        return;
    if (obstacles_crossed(neighbours->obstacles, probe->plane.centre, neighbours->leaves[leaf].low)) {
        probe->square_metres = ++neighbours->blocked < MOST_BLOCKED ? probe->square_metres : 0;
        return;
    }
    neighbours->nearest[direction] = leaf;
    neighbours->square_metres[direction] = square_metres;
    probe->square_metres = 0;
    for (size_t d = 0; d < DIRECTIONS; d++)
        probe->square_metres = MAX(probe->square_metres, neighbours->square_metres[d]);
}

static Neighbours find_neighbours(const Obstacles *obstacles, const BoxTree *tree, uint32_t leaf, double reach)
{
    Neighbours neighbours = {.obstacles = obstacles, .leaves = tree->boxes.at, .self = leaf};
    for (size_t d = 0; d < DIRECTIONS; d++) {
        neighbours.nearest[d] = NO_ID;
        neighbours.square_metres[d] = reach * reach;
    }
    Probe probe = {plane_at(tree->boxes.at[leaf].low), reach * reach};
    box_tree_search(tree, &probe, visit_neighbour, &neighbours);
    return neighbours;
}

static bool has_neighbour(const Neighbours *neighbours, uint32_t leaf)
{
    bool found = false;
    for (size_t d = 0; d < DIRECTIONS; d++)
        found |= neighbours->nearest[d] == leaf;
    return found;
}

Links mesh_lines(const Sketch *sketch, const Sites *sites, const double *reach, uint32_t metres_per_hour)
{
    Mesh mesh = {.sketch = sketch, .metres_per_hour = metres_per_hour};
    Spots spots = gather_spots(&mesh, sites, reach);
    Box *boxes = g_new0(Box, spots.count + 1);
    for (size_t i = 0; i < spots.count; i++)
        boxes[i] = box_of(sketch->nodes.at[spots.at[i].site]);
    BoxTree tree;
    g_autofree uint32_t *spot_of = box_tree_build(&tree, boxes, spots.count);
    Neighbours *neighbours = g_new0(Neighbours, spots.count + 1);
    for (uint32_t leaf = 0; leaf < spots.count; leaf++) {
        Spot spot = spots.at[spot_of[leaf]];
        neighbours[leaf] = find_neighbours(&sketch->obstacles, &tree, leaf, spot.reach);
        for (size_t d = 0; d < DIRECTIONS; d++) {
            uint32_t other = neighbours[leaf].nearest[d];
            if (other != NO_ID && !(other < leaf && has_neighbour(&neighbours[other], leaf)))
                add_line(&mesh, spot.site, spots.at[spot_of[other]].site);
        }
    }
    schema_free(&box_tree_schema, &tree);
    ARRAY_FREE(spots);
    g_free(boxes);
    g_free(neighbours);
    return mesh.lines;
}
