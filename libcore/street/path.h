/* Shortest paths as edges of the graph. */
#pragma once

#include "street/walks.h"

typedef struct PathFinder PathFinder; /* one thread's scratch; it grows to fit the graphs that it sees */

typedef struct {
    Seconds seconds;               /* with both anchors' */
    size_t from_anchor, to_anchor; /* which of the places' anchors it joins */
    const EdgeId *edges;           /* valid until the finder's next call */
    size_t edge_count;
} Path;

PathFinder *path_finder_new(void);
void path_finder_free(PathFinder *finder);

/* Climbs that start from a vertex, valid until the finder's next one in the same direction. */
const Climb *path_climb_from(PathFinder *finder, const Walks *walks, VertexId vertex);
const Climb *path_climb_to(PathFinder *finder, const Walks *walks, VertexId vertex);

/* From the place of a forward climb to that of a backward one. False if there is no way. */
bool path_find(PathFinder *finder, const Walks *walks, const Climb *up, const Climb *down, Path *path);
