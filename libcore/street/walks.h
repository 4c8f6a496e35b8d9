/* Everything precomputed from one graph to answer "how long from here to there". The code says
 * "walk" for a transfer at any speed. */
#pragma once

#include "street/graph.h"

typedef struct {
    uint32_t stop_count;
} Walks;

extern const Schema walks_schema;

void walks_build(Walks *walks, const Graph *graph);
bool walks_check(const Walks *walks, const Graph *graph, Error *error);
