/* Evaluates the buckets of a climb's hubs, a block of stops at a time. */
#include <string.h>

#include "base/lanes.h"
#include "street/buckets.h"

/* So many hubs are listed at a time. */
enum { HUB_BATCH = 256 };

typedef struct {
    uint32_t begin, end; /* of its blocks */
    Seconds seconds;
} Bucket;

/* Lists those that have a stop below the ceiling, and starts to fetch them. Returns how many there are. */
LANES_INLINE size_t list_buckets(const Buckets *buckets, const Visit *hubs, size_t count, Seconds ceiling,
                                 Bucket *listed)
{
    const uint32_t *first_block = buckets->first_block.at;
    size_t core_count = buckets->first_block.count - 1, kept = 0;
    for (const Visit *hub = hubs; hub < hubs + count; hub++) {
        Bucket bucket = {first_block[MIN(hub->node, core_count)], first_block[MIN(hub->node + 1, core_count)],
                         hub->seconds};
        listed[kept] = bucket;
        kept += (bucket.begin < bucket.end) & (bucket.seconds < ceiling);
    }
    for (size_t l = 0; l < kept; l++) {
        __builtin_prefetch(buckets->blocks.at + listed[l].begin);
        __builtin_prefetch(buckets->offsets.at + (size_t)listed[l].begin * LANES);
    }
    return kept;
}

LANES_INLINE void scan_wide(const Buckets *buckets, Bucket bucket, Seconds ceiling, Seconds *slots)
{
    const Block *block = buckets->blocks.at + bucket.begin, *end = buckets->blocks.at + bucket.end;
    const uint16_t *offsets = buckets->offsets.at + (size_t)bucket.begin * LANES;
    for (; block < end && block->base < ceiling - bucket.seconds; block++, offsets += LANES) {
        Seconds *times = slots + block->first_slot;
        Lanes offset = lanes_load_u16(offsets), old = lanes_load(times);
        Lanes better = lanes_min(old, lanes_add(offset, lanes_splat(bucket.seconds + block->base)));
        lanes_store(times, lanes_select(lanes_less(offset, lanes_splat(NO_OFFSET)), better, old));
    }
}

/* A missing offset needs no test, as its sum is the highest that there is. */
LANES_INLINE void scan_narrow(const Buckets *buckets, Bucket bucket, Seconds ceiling, uint16_t *slots)
{
    const Block *block = buckets->blocks.at + bucket.begin, *end = buckets->blocks.at + bucket.end;
    const uint16_t *offsets = buckets->offsets.at + (size_t)bucket.begin * LANES;
    for (; block < end && block->base < ceiling - bucket.seconds; block++, offsets += LANES)
        lower_u16(slots + block->first_slot, offsets, (uint16_t)(bucket.seconds + block->base));
}

/* Where the ceiling allows it, the times are kept in 16 bits, in the second half of `slots`, and widened at the end. */
void KERNEL(buckets_scan)(const Buckets *buckets, const Climb *climb, Seconds ceiling, Seconds *slots,
                          size_t slot_count)
{
    uint16_t *narrow = ceiling <= NO_OFFSET ? (uint16_t *)(slots + slot_count / 2) : NULL;
    if (narrow)
        memset(narrow, 0xff, slot_count * sizeof *narrow);
    for (size_t slot = 0; !narrow && slot < slot_count; slot += LANES)
        lanes_store(slots + slot, lanes_splat(ceiling));
    for (size_t first = 0; first < climb->visits.count; first += HUB_BATCH) {
        Bucket listed[HUB_BATCH];
        size_t count = list_buckets(buckets, climb->visits.at + first, MIN(climb->visits.count - first, HUB_BATCH),
                                    ceiling, listed);
        for (size_t l = 0; narrow && l < count; l++)
            scan_narrow(buckets, listed[l], ceiling, narrow);
        for (size_t l = 0; !narrow && l < count; l++)
            scan_wide(buckets, listed[l], ceiling, slots);
    }
    for (size_t slot = 0; narrow && slot < slot_count; slot += LANES)
        lanes_store(slots + slot, lanes_min(lanes_load_u16(narrow + slot), lanes_splat(ceiling)));
}
