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

typedef ARRAY(FullBlock) FullBlocks;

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

static void add_bucket(Buckets *buckets, Entry *entries, size_t count, FullBlocks *blocks)
{
    qsort(entries, count, sizeof *entries, by_block_and_time);
    blocks->count = 0;
    for (size_t e = 0; e < count;) {
        FullBlock full = {.block = {entries[e].slot / LANES * LANES, entries[e].seconds}};
        for (int lane = 0; lane < LANES; lane++)
            full.offsets[lane] = NO_OFFSET;
        for (; e < count && entries[e].slot - full.block.first_slot < LANES &&
               entries[e].seconds - full.block.base < NO_OFFSET;
             e++)
            full.offsets[entries[e].slot % LANES] = (uint16_t)(entries[e].seconds - full.block.base);
        ARRAY_PUSH(*blocks, full);
    }
    ARRAY_SORT(*blocks, by_base);
    for (size_t b = 0; b < blocks->count; b++) {
        ARRAY_PUSH(buckets->blocks, blocks->at[b].block);
        for (int lane = 0; lane < LANES; lane++)
            ARRAY_PUSH(buckets->offsets, blocks->at[b].offsets[lane]);
    }
    ARRAY_PUSH(buckets->first_block, (uint32_t)buckets->blocks.count);
}

void buckets_build(Buckets *buckets, const Labels *labels, uint32_t core_count, const NodeId *stop_nodes,
                   size_t stop_count)
{
    /* A counting sort of the stops' hubs: next[n] runs from the start of bucket n to its end. */
    g_autofree size_t *next = SCRATCH_NEW(size_t, (size_t)core_count + 1);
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
    ARRAY_PUSH(buckets->first_block, 0);
    FullBlocks blocks = {0};
    for (size_t node = 0, begin = 0; node < core_count; begin = next[node++])
        add_bucket(buckets, entries + begin, next[node] - begin, &blocks);
    ARRAY_FREE(blocks);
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
