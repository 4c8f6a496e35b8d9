/* Bucket-CH: for each hub, the times between it and the stops whose labels hold it.
 *
 * Stops are numbered by place into slots, so a bucket is a short list of blocks of neighbouring
 * slots, and one vector operation handles a block:
 *
 *   blocks    | first slot, base | first slot, base | ...     by rising base
 *   offsets   | 16 x 16 bits     | 16 x 16 bits     | ...     time = base + offset
 *
 * Slots whose times are too far apart for 16 bits get a second block. */
#pragma once

#include "base/cpu.h"
#include "street/climb.h"

enum { NO_OFFSET = UINT16_MAX };

typedef struct {
    uint32_t first_slot;
    Seconds base;
} Block;

typedef struct {
    ARRAY(uint32_t) first_block; /* per node of the core, and one more */
    ARRAY(Block) blocks;
    ARRAY(uint16_t) offsets;
} Buckets;

extern const Schema buckets_schema;

/* `stop_nodes` has the node of the stop in each slot. */
void buckets_build(Buckets *buckets, const Labels *labels, uint32_t core_count, const NodeId *stop_nodes,
                   size_t stop_count, int threads);
bool buckets_are_valid(const Buckets *buckets, uint32_t core_count, size_t stop_count);

/* Sets each slot to the time between its stop and the climb's place, or to `ceiling` if that is less. */
typedef void BucketScan(const Buckets *buckets, const Climb *climb, Seconds ceiling, Seconds *slots, size_t slot_count);
KERNEL_DECLARE(BucketScan, buckets_scan);
