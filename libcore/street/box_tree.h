/* A packed R-tree. Its leaves are boxes in the order of a Hilbert curve, and each box above holds eight below.
 *
 *   boxes | leaves ... | their parents ... | ... | root |
 */
#pragma once

#include "base/geo.h"
#include "base/schema.h"

typedef struct {
    Point low, high;
} Box;

typedef struct {
    uint32_t leaf_count;
    ARRAY(Box) boxes;
} BoxTree;

typedef struct {
    Plane plane;          /* around the point to search from */
    double square_metres; /* leaves farther than this are skipped; `visit` lowers it as it finds things */
} Probe;

typedef void LeafVisitor(Probe *probe, uint32_t leaf, void *context);

extern const Schema box_tree_schema;

static inline Box box_of(Point point)
{
    return (Box){point, point};
}

static inline Box box_union(Box one, Box other)
{
    return (Box){{MIN(one.low.lat, other.low.lat), MIN(one.low.lon, other.low.lon)},
                 {MAX(one.high.lat, other.high.lat), MAX(one.high.lon, other.high.lon)}};
}

/* The indexes of the points, so that neighbours in the list are near each other. Free them with g_free. */
uint32_t *hilbert_order(const Point *points, size_t count);

/* Returns which of the given boxes each leaf is. Free that with g_free. */
uint32_t *box_tree_build(BoxTree *tree, const Box *boxes, size_t count);

bool box_tree_is_valid(const BoxTree *tree);

/* Visits the leaves within the probe's reach, the nearer branch first. */
void box_tree_search(const BoxTree *tree, Probe *probe, LeafVisitor *visit, void *context);
