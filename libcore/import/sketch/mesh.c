/* Straight lines between stops where no streets are known: a Yao graph. It has at most six lines per stop, and joins,
 * with small detours, any two stops that a chain of hops within reach would join. */
#include "base/sort.h"
#include "import/sketch/sketch.h"

enum { DIRECTIONS = 6 };
enum { SPOT_BITS = 8 }; /* sites in one square of 2^8 units, under three metres, count as one spot */

typedef struct {
    NodeId site; /* the first in the spot; the others are joined to it */
    double reach;
} Spot;

typedef ARRAY(Spot) Spots;

typedef struct {
    const Box *leaves;
    uint32_t self;
    uint32_t nearest[DIRECTIONS]; /* leaves */
    double square_metres[DIRECTIONS];
} Neighbours;

static uint64_t spot_key(Point point)
{
    return (uint64_t)((uint32_t)point.lat >> SPOT_BITS) << 32 | (uint32_t)point.lon >> SPOT_BITS;
}

static Spots gather_spots(Sketch *sketch, const Sites *sites, const double *reach, uint32_t metres_per_hour)
{
    size_t count = sites->sites.count;
    uint64_t *keys = g_new0(uint64_t, count + 1);
    for (size_t site = 0; site < count; site++)
        keys[site] = spot_key(sites->sites.at[site].point);
    g_autofree uint32_t *order = order_by_key(keys, count);
    Spots spots = {0};
    for (size_t i = 0; i < count; i++) {
        NodeId site = order[i];
        if (sites->sites.at[site].kind != SITE_OUTDOORS)
            continue;
        if (!spots.count || keys[spots.at[spots.count - 1].site] != keys[site])
            ARRAY_PUSH(spots, (Spot){site, reach[site]});
        if (reach[site] > 0)
            sketch_join(sketch, spots.at[spots.count - 1].site, site, metres_per_hour);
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
    neighbours->nearest[direction] = leaf;
    neighbours->square_metres[direction] = square_metres;
    probe->square_metres = 0;
    for (size_t d = 0; d < DIRECTIONS; d++)
        probe->square_metres = MAX(probe->square_metres, neighbours->square_metres[d]);
}

static Neighbours find_neighbours(const BoxTree *tree, uint32_t leaf, double reach)
{
    Neighbours neighbours = {.leaves = tree->boxes.at, .self = leaf};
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

void sketch_add_mesh(Sketch *sketch, const Sites *sites, const double *reach, uint32_t metres_per_hour)
{
    Spots spots = gather_spots(sketch, sites, reach, metres_per_hour);
    Box *boxes = g_new0(Box, spots.count + 1);
    for (size_t i = 0; i < spots.count; i++)
        boxes[i] = box_of(sketch->nodes.at[spots.at[i].site]);
    BoxTree tree;
    g_autofree uint32_t *spot_of = box_tree_build(&tree, boxes, spots.count);
    Neighbours *neighbours = g_new0(Neighbours, spots.count + 1);
    for (uint32_t leaf = 0; leaf < spots.count; leaf++) {
        Spot spot = spots.at[spot_of[leaf]];
        neighbours[leaf] = find_neighbours(&tree, leaf, spot.reach);
        for (size_t d = 0; d < DIRECTIONS; d++) {
            uint32_t other = neighbours[leaf].nearest[d];
            if (other != NO_ID && !(other < leaf && has_neighbour(&neighbours[other], leaf)))
                sketch_join(sketch, spot.site, spots.at[spot_of[other]].site, metres_per_hour);
        }
    }
    schema_free(&box_tree_schema, &tree);
    ARRAY_FREE(spots);
    g_free(boxes);
    g_free(neighbours);
}
