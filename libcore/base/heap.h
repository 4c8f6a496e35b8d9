/* A binary min-heap of (key, id) pairs. It has no decrease-key: push again, and skip stale pairs. */
#pragma once

#include "base/array.h"

typedef ARRAY(int64_t) Heap;

typedef struct {
    int32_t key;
    uint32_t id;
} HeapItem;

/* For a caller who packs key and id into an item in another way. */
static inline void heap_push_item(Heap *heap, int64_t item)
{
    size_t hole = heap->count;
    ARRAY_PUSH(*heap, item);
    for (; hole > 0 && heap->at[(hole - 1) / 2] > item; hole = (hole - 1) / 2)
        heap->at[hole] = heap->at[(hole - 1) / 2];
    heap->at[hole] = item;
}

/* Equal keys leave by rising id, so every search that uses the heap is deterministic. */
static inline void heap_push(Heap *heap, int32_t key, uint32_t id)
{
    heap_push_item(heap, key * (INT64_C(1) << 32) + id);
}

static inline int32_t heap_least_key(const Heap *heap)
{
    return (int32_t)(heap->at[0] >> 32);
}

static inline int64_t heap_pop_item(Heap *heap)
{
    int64_t top = heap->at[0], last = heap->at[--heap->count];
    size_t hole = 0;
    for (size_t child = 1; child < heap->count; hole = child, child = 2 * hole + 1) {
        child += heap->at[child + 1] < heap->at[child]; /* at[count] is still `last`, and ends the loop */
        if (heap->at[child] >= last)
            break;
        heap->at[hole] = heap->at[child];
    }
    heap->at[hole] = last;
    return top;
}

static inline HeapItem heap_pop(Heap *heap)
{
    int64_t top = heap_pop_item(heap);
    return (HeapItem){(int32_t)(top >> 32), (uint32_t)top};
}
