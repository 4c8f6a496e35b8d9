#include "street/buckets.h"

#include "base/scratch.h"

const Schema buckets_schema =
    SCHEMA(ARRAY_FIELD(Buckets, first_block), ARRAY_FIELD(Buckets, blocks), ARRAY_FIELD(Buckets, offsets));

typedef struct {
    uint32_t slot;
    Seconds seconds;
} Entry;

typedef struct {
    Block block;
    uint16_t offsets[LANES];
} FullBlock;

static int by_block_and_time(const void *one, const void *other)
{
    const Entry *a = one, *b = other;
    return a->slot / LANES != b->slot / LANES ? COMPARE(a->slot, b->slot) : COMPARE(a->seconds, b->seconds);
}

static int by_base(const void *one, const void *other)
{
    const Block *a = one, *b = other;
    return a->base != b->base ? COMPARE(a->base, b->base) : COMPARE(a->first_slot, b->first_slot);
}

/* Makes a block of the sorted entries from `e` on, and returns where the next begins. */
static size_t fill_block(FullBlock *full, const Entry *entries, size_t e, size_t end)
{
    full->block = (Block){entries[e].slot / LANES * LANES, entries[e].seconds};
    for (int lane = 0; lane < LANES; lane++)
        full->offsets[lane] = NO_OFFSET;
    for (; e < end && entries[e].slot - full->block.first_slot < LANES &&
           entries[e].seconds - full->block.base < NO_OFFSET;
         e++)
        full->offsets[entries[e].slot % LANES] = (uint16_t)(entries[e].seconds - full->block.base);
    return e;
}

static uint32_t sort_into_blocks(Entry *entries, size_t count)
{
    qsort(entries, count, sizeof *entries, by_block_and_time);
    uint32_t blocks = 0;
    for (size_t e = 0; e < count; blocks++)
        e = fill_block(&(FullBlock){0}, entries, e, count);
    return blocks;
}

static void fill_bucket(Buckets *buckets, NodeId node, const Entry *entries, size_t count)
{
    size_t first = buckets->first_block.at[node], block_count = buckets->first_block.at[node + 1] - first;
    g_autofree FullBlock *blocks = SCRATCH_NEW(FullBlock, block_count);
    for (size_t b = 0, e = 0; b < block_count; b++)
        e = fill_block(&blocks[b], entries, e, count);
    qsort(blocks, block_count, sizeof *blocks, by_base);
    for (size_t b = 0; b < block_count; b++) {
        buckets->blocks.at[first + b] = blocks[b].block;
        memcpy(buckets->offsets.at + (first + b) * LANES, blocks[b].offsets, sizeof blocks[b].offsets);
    }
}

void buckets_build(Buckets *buckets, const Labels *labels, uint32_t core_count, const NodeId *stop_nodes,
                   size_t stop_count, int threads)
{
    /* A counting sort of the stops' hubs: next[n] runs from the start of bucket n to its end. */
    g_autofree size_t *first = SCRATCH_NEW(size_t, (size_t)core_count + 2);
    size_t *next = first + 1;
    const uint32_t *first_hub = labels->first_hub.at;
    for (size_t slot = 0; slot < stop_count; slot++)
        for (uint32_t h = first_hub[stop_nodes[slot]]; h < first_hub[stop_nodes[slot] + 1]; h++)
            next[labels->hubs.at[h].node + 1]++;
    for (NodeId node = 0; node < core_count; node++)
        next[node + 1] += next[node];
    g_autofree Entry *entries = SCRATCH_NEW(Entry, next[core_count] + 1);
    for (uint32_t slot = 0; slot < stop_count; slot++)
        for (uint32_t h = first_hub[stop_nodes[slot]]; h < first_hub[stop_nodes[slot] + 1]; h++)
            entries[next[labels->hubs.at[h].node]++] = (Entry){slot, labels->hubs.at[h].seconds};

    *buckets = (Buckets){0};
    ARRAY_RESIZE(buckets->first_block, (size_t)core_count + 1);
#pragma omp parallel for schedule(dynamic, 8) num_threads(threads)
    for (NodeId node = 0; node < core_count; node++)
        buckets->first_block.at[node + 1] = sort_into_blocks(entries + first[node], first[node + 1] - first[node]);
    counts_to_offsets(buckets->first_block.at, buckets->first_block.count);
    ARRAY_RESIZE(buckets->blocks, buckets->first_block.at[core_count]);
    ARRAY_RESERVE(buckets->offsets, buckets->blocks.count * LANES);
    buckets->offsets.count = buckets->blocks.count * LANES;
#pragma omp parallel for schedule(dynamic, 8) num_threads(threads)
    for (NodeId node = 0; node < core_count; node++)
        fill_bucket(buckets, node, entries + first[node], first[node + 1] - first[node]);
}

/* The query relies on no walk reaching the slots past the last stop. */
static bool block_is_valid(const Buckets *buckets, size_t block, size_t stop_count)
{
    size_t first_slot = buckets->blocks.at[block].first_slot;
    bool valid = first_slot <= stop_count / LANES * LANES && is_duration(buckets->blocks.at[block].base);
    for (size_t lane = stop_count - first_slot; valid && lane < LANES; lane++)
        valid = buckets->offsets.at[block * LANES + lane] == NO_OFFSET;
    return valid;
}

bool buckets_are_valid(const Buckets *buckets, uint32_t core_count, size_t stop_count)
{
    bool valid =
        offsets_are_valid(buckets->first_block.at, buckets->first_block.count, core_count, buckets->blocks.count) &&
        buckets->offsets.count == buckets->blocks.count * LANES;
    for (size_t b = 0; valid && b < buckets->blocks.count; b++)
        valid = block_is_valid(buckets, b, stop_count);
    return valid;
}
