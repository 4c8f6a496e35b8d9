#include "street/box_tree.h"

#include "base/sort.h"

enum { FAN_OUT = 8, MAX_LEVELS = 13 };

const Schema box_tree_schema = SCHEMA(VALUE_FIELD(BoxTree, leaf_count), ARRAY_FIELD(BoxTree, boxes));

/* The place on the curve, in squares of 2^8 units: under three metres. */
static uint64_t hilbert_key(Point point)
{
    uint32_t x = (uint32_t)point.lon ^ 1U << 31, y = (uint32_t)point.lat ^ 1U << 31;
    uint64_t key = 0;
    for (int bit = 31; bit >= 8; bit--) {
        uint32_t east = x >> bit & 1, north = y >> bit & 1;
        key = key << 2 | ((3 * east) ^ north);
        uint32_t turn = north - 1, mirror = turn & (0 - east), swap = (x ^ y) & turn;
        x ^= mirror ^ swap;
        y ^= mirror ^ swap;
    }
    return key;
}

uint32_t *hilbert_order(const Point *points, size_t count)
{
    uint64_t *keys = g_new0(uint64_t, count + 1);
    for (size_t i = 0; i < count; i++)
        keys[i] = hilbert_key(points[i]);
    uint32_t *order = order_by_key(keys, count);
    g_free(keys);
    return order;
}

/* Fills in where each level starts, and where the last one ends. Returns the root's level. */
static size_t lay_out_levels(size_t leaf_count, size_t first[MAX_LEVELS + 1])
{
    first[0] = 0;
    for (size_t level = 0, count = leaf_count;; level++, count = (count + FAN_OUT - 1) / FAN_OUT) {
        first[level + 1] = first[level] + count;
        if (count <= 1)
            return level;
    }
}

uint32_t *box_tree_build(BoxTree *tree, const Box *boxes, size_t count)
{
    Point *centres = g_new0(Point, count + 1);
    for (size_t i = 0; i < count; i++)
        centres[i] =
            (Point){boxes[i].low.lat / 2 + boxes[i].high.lat / 2, boxes[i].low.lon / 2 + boxes[i].high.lon / 2};
    uint32_t *order = hilbert_order(centres, count);

    size_t first[MAX_LEVELS + 1], top = lay_out_levels(count, first);
    *tree = (BoxTree){.leaf_count = (uint32_t)count};
    ARRAY_RESIZE(tree->boxes, first[top + 1]);
    for (size_t i = 0; i < count; i++)
        tree->boxes.at[i] = boxes[order[i]];
    for (size_t level = 0; level < top; level++) {
        for (size_t i = 0; i < first[level + 1] - first[level]; i++) {
            Box child = tree->boxes.at[first[level] + i], *parent = &tree->boxes.at[first[level + 1] + i / FAN_OUT];
            *parent = i % FAN_OUT ? box_union(*parent, child) : child;
        }
    }
    g_free(centres);
    return order;
}

bool box_tree_is_valid(const BoxTree *tree)
{
    size_t first[MAX_LEVELS + 1], top = lay_out_levels(tree->leaf_count, first);
    return tree->boxes.count == first[top + 1];
}

typedef struct {
    const Box *boxes;
    size_t first[MAX_LEVELS + 1];
    Probe *probe;
    LeafVisitor *visit;
    void *context;
} Search;

static inline double square_metres_to(const Plane *plane, const Box *box)
{
    Point centre = plane->centre;
    int64_t lat = (int64_t)centre.lat - MIN(MAX(centre.lat, box->low.lat), box->high.lat);
    int64_t lon = (int64_t)centre.lon - MIN(MAX(centre.lon, box->low.lon), box->high.lon);
    double x = (double)lon * plane->metres_per_lon_unit, y = (double)lat * METRES_PER_UNIT;
    return x * x + y * y;
}

/* Searches the boxes of one level that share a parent. */
static void search_siblings(const Search *search, size_t level, size_t eldest)
{
    const Box *boxes = search->boxes + search->first[level] + eldest;
    size_t count = MIN(FAN_OUT, search->first[level + 1] - search->first[level] - eldest);
    double distances[FAN_OUT];
    for (size_t i = 0; i < count; i++)
        distances[i] = square_metres_to(&search->probe->plane, &boxes[i]);
    for (;;) {
        size_t nearest = FAN_OUT;
        double least = search->probe->square_metres;
        for (size_t i = 0; i < count; i++) {
            nearest = distances[i] < least ? i : nearest;
            least = MIN(distances[i], least);
        }
        if (nearest == FAN_OUT)
            return;
        distances[nearest] = INFINITY;
        if (level == 0)
            search->visit(search->probe, (uint32_t)(eldest + nearest), search->context);
        else
            search_siblings(search, level - 1, (eldest + nearest) * FAN_OUT);
    }
}

void box_tree_search(const BoxTree *tree, Probe *probe, LeafVisitor *visit, void *context)
{
    Search search = {.boxes = tree->boxes.at, .probe = probe, .visit = visit, .context = context};
    if (tree->leaf_count)
        search_siblings(&search, lay_out_levels(tree->leaf_count, search.first), 0);
}
