/* Evaluates the buckets of a climb's hubs, a block of stops at a time. */
#include "base/lanes.h"
#include "street/buckets.h"

void KERNEL(buckets_scan)(const Buckets *buckets, const Climb *climb, Seconds ceiling, Seconds *slots,
                          size_t slot_count)
{
    const Block *blocks = buckets->blocks.at;
    const uint16_t *offsets = buckets->offsets.at;
    const uint32_t *first_block = buckets->first_block.at;
    size_t core_count = buckets->first_block.count - 1;
    for (size_t v = 0; v < climb->visits.count; v++) {
        NodeId node = climb->visits.at[v].node;
        if (node < core_count && first_block[node] < first_block[node + 1]) {
            __builtin_prefetch(&blocks[first_block[node]]);
            __builtin_prefetch(&offsets[(size_t)first_block[node] * LANES]);
        }
    }
    for (size_t slot = 0; slot < slot_count; slot += LANES)
        lanes_store(slots + slot, lanes_splat(ceiling));
    for (size_t v = 0; v < climb->visits.count; v++) {
        Visit hub = climb->visits.at[v];
        if (hub.node >= core_count)
            continue;
        for (size_t b = first_block[hub.node], end = first_block[hub.node + 1]; b < end; b++) {
            Seconds base = hub.seconds + blocks[b].base;
            if (base >= ceiling)
                break;
            Seconds *block = slots + blocks[b].first_slot;
            Lanes offset = lanes_load_u16(offsets + b * LANES), old = lanes_load(block);
            Lanes better = lanes_min(old, lanes_add(offset, lanes_splat(base)));
            lanes_store(block, lanes_select(lanes_less(offset, lanes_splat(NO_OFFSET)), better, old));
        }
    }
}
