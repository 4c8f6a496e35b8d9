/* Sample queries, asked of ULTRA-TB and of a search that uses no shortcuts. No snapshot is published
 * on which the two differ. */
#pragma once

#include "snapshot/snapshot.h"

/* In place of a number of queries: fewer on a larger network, where each takes longer. */
enum { USUAL_SAMPLES = -1 };

/* The queries depend on the slice alone, and favour journeys with several rides. On a slice with no shortcuts, a
 * few are asked of MR and of the reference. */
bool slice_passes_samples(const Graph *graph, const Walks *walks, const Slice *slice, int queries, int threads,
                          Error *error);

/* Each distinct slice once. With an overlay, those that it has changed. */
bool snapshot_passes_samples(const UltraSnapshot *snapshot, int queries_per_slice, Error *error);
