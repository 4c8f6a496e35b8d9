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

/* False if there is no way. */
bool path_find(PathFinder *finder, const Walks *walks, Place from, Place to, Path *path);
