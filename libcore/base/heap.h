/* A binary min-heap of (key, id) pairs. It has no decrease-key: push again, and skip stale pairs. */
#pragma once

#include "base/array.h"

typedef ARRAY(int64_t) Heap;

typedef struct {
    int32_t key;
    uint32_t id;
} HeapItem;

/* Equal keys leave by rising id, so every search that uses the heap is deterministic. */
static inline void heap_push(Heap *heap, int32_t key, uint32_t id)
{
    int64_t item = key * (INT64_C(1) << 32) + id;
    size_t hole = heap->count;
    ARRAY_PUSH(*heap, item);
    for (; hole > 0 && heap->at[(hole - 1) / 2] > item; hole = (hole - 1) / 2)
        heap->at[hole] = heap->at[(hole - 1) / 2];
    heap->at[hole] = item;
}

static inline int32_t heap_least_key(const Heap *heap)
{
    return (int32_t)(heap->at[0] >> 32);
}

static inline HeapItem heap_pop(Heap *heap)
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
    return (HeapItem){(int32_t)(top >> 32), (uint32_t)top};
}
