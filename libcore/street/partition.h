/* Cuts points into compact parts. Only speed depends on how good the cut is. */
#pragma once

#include "base/point.h"
#include "base/types.h"

/* Orders `ids`, which index `points`, so that each run of `part_size` is one part. The parts are the
 * leaves of a k-d tree: if `part_count` is a power of two, so is each aligned run of 2, 4, ... parts. */
void partition_by_place(const Point *points, uint32_t *ids, size_t count, size_t part_count, size_t part_size);
