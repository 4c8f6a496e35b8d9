/* The limited transfers that the paper compares with, and those that other planners use. */
#pragma once

#include "paper/pairs.h"

/* A footpath for each shortest walk between two stops that takes at most `cap`. */
void footpaths_within(Footpaths *footpaths, const Walks *walks, Seconds cap);

/* The graph of the stops alone, joined by their walks of at most `cap`. Its shortest paths are the transitive closure.
 */
void capped_graph_build(Graph *capped, const Graph *graph, const Walks *walks, Seconds cap);

/* The most whole minutes, as seconds, at which that closure has at most `degree` footpaths per stop, if each walk goes
 * both ways. At least one minute, and at most an hour. */
Seconds cap_for_degree(const Walks *walks, size_t degree);
