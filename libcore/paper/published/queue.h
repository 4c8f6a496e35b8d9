/* A priority queue of nodes with 64-bit keys that can fall. It outlives runs, so stale entries must not pile up. */
#pragma once

#include "street/hierarchy.h"

enum { QUEUE_FAN = 4 };

typedef struct {
    int64_t *keys;
    NodeId *nodes;
    uint32_t *place_of; /* per node: 1 + its place, or 0 */
    uint32_t count;
} NodeQueue;

static inline void node_queue_put(NodeQueue *queue, uint32_t place, int64_t key, NodeId node)
{
    queue->keys[place] = key;
    queue->nodes[place] = node;
    queue->place_of[node] = place + 1;
}

/* Adds the node, or lowers its key. */
static inline void node_queue_lower(NodeQueue *queue, NodeId node, int64_t key)
{
    uint32_t hole = queue->place_of[node] ? queue->place_of[node] - 1 : queue->count++;
    while (hole > 0) {
        uint32_t parent = (hole - 1) / QUEUE_FAN;
        if (queue->keys[parent] <= key)
            break;
        node_queue_put(queue, hole, queue->keys[parent], queue->nodes[parent]);
        hole = parent;
    }
    node_queue_put(queue, hole, key, node);
}

/* The keys past the count, up to a whole fan, must be INT64_MAX. */
static inline NodeId node_queue_pop(NodeQueue *queue)
{
    int64_t *keys = queue->keys;
    uint32_t count = --queue->count, hole = 0;
    NodeId top = queue->nodes[0], last = queue->nodes[count];
    int64_t key = keys[count];
    keys[count] = INT64_MAX;
    for (uint32_t first = 1; first < count; first = QUEUE_FAN * hole + 1) {
        uint32_t left = first + (keys[first + 1] < keys[first]);
        uint32_t right = first + 2 + (keys[first + 3] < keys[first + 2]);
        uint32_t child = keys[right] < keys[left] ? right : left;
        if (keys[child] >= key)
            break;
        node_queue_put(queue, hole, keys[child], queue->nodes[child]);
        hole = child;
    }
    if (count > 0)
        node_queue_put(queue, hole, key, last);
    queue->place_of[top] = 0;
    return top;
}
