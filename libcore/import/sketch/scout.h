/* Short searches of a sketch. Each looks at a bounded number of links, so many of them still take linear time. */
#pragma once

#include "base/heap.h"
#include "import/sketch/sketch.h"

typedef struct {
    const Sketch *sketch;
    Incidence incidence;
    int32_t *tenths; /* per node: of a second; INT32_MAX if it is not reached */
    uint16_t *hops;
    ARRAY(NodeId) reached;
    Heap frontier;
} Scout;

typedef struct {
    NodeId start;
    const NodeId *goals;
    size_t goal_count;
    double longest;         /* in seconds */
    const uint32_t *groups; /* per link, or NULL to use all */
    uint32_t group;         /* the one to keep to */
} Foray;

/* Links that are added to the sketch later are not used. */
void scout_init(Scout *scout, const Sketch *sketch);
void scout_fini(Scout *scout);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Scout, scout_fini)

/* False if it gave up. The times that it found are then those of real ways, but maybe not of the shortest. */
bool scout_search(Scout *scout, Foray foray);

static inline double scout_seconds(const Scout *scout, NodeId node)
{
    return scout->tenths[node] == INT32_MAX ? INFINITY : scout->tenths[node] / 10.0;
}
