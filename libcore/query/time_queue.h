/* A queue of arrivals at nodes that is sorted only roughly, into buckets of two minutes, and so costs next to nothing.
 * A search that uses it may have to settle a node again. */
#pragma once

#include "street/hierarchy.h"

/* The bucket after these holds all that is later. */
enum { BUCKET_BITS = 7, BUCKET_COUNT = 256 };

typedef struct {
    NodeId node;
    Seconds key;
    uint32_t trace;
    uint32_t next; /* in its bucket, counted from 1; 0 at the end */
} QueuedNode;

/* Zeroed, it is empty. */
typedef struct {
    Seconds start;      /* of the first bucket, which also holds all that is earlier */
    uint32_t low, high; /* only the buckets in [low, high) may hold anything */
    uint32_t heads[BUCKET_COUNT + 1];
    ARRAY(QueuedNode) items;
} TimeQueue;

static inline void time_queue_reset(TimeQueue *queue, Seconds start)
{
    for (; queue->low < queue->high; queue->low++)
        queue->heads[queue->low] = 0;
    queue->low = queue->high = 0;
    queue->items.count = 0;
    queue->start = start;
}

static inline uint32_t time_queue_bucket(const TimeQueue *queue, Seconds key)
{
    return MIN((uint32_t)MAX(key - queue->start, 0) >> BUCKET_BITS, BUCKET_COUNT);
}

/* `number` counts the items from 1. */
static inline void time_queue_link(TimeQueue *queue, uint32_t number)
{
    QueuedNode *item = &queue->items.at[number - 1];
    uint32_t bucket = time_queue_bucket(queue, item->key);
    item->next = queue->heads[bucket];
    queue->heads[bucket] = number;
    queue->low = MIN(queue->low, bucket);
    queue->high = MAX(queue->high, bucket + 1);
}

/* Sorts the last bucket into the others, which are empty. */
static inline void time_queue_advance(TimeQueue *queue)
{
    uint32_t number = queue->heads[BUCKET_COUNT];
    queue->heads[BUCKET_COUNT] = queue->low = queue->high = 0;
    queue->start += BUCKET_COUNT << BUCKET_BITS;
    for (uint32_t next; number != 0; number = next) {
        next = queue->items.at[number - 1].next;
        time_queue_link(queue, number);
    }
}

/* No key in the queue is less, unless it is before the start. INT32_MAX if the queue is empty. */
static inline Seconds time_queue_least(TimeQueue *queue)
{
    while (queue->low < queue->high && queue->heads[queue->low] == 0)
        queue->low++;
    return queue->low < queue->high ? queue->start + (Seconds)(queue->low << BUCKET_BITS) : INT32_MAX;
}

/* Empties the earliest bucket, and returns the number of its first item; 0 once nothing is left up to a key. */
static inline uint32_t time_queue_take(TimeQueue *queue, Seconds until)
{
    for (; time_queue_least(queue) != INT32_MAX && queue->low <= time_queue_bucket(queue, until);
         time_queue_advance(queue))
        if (queue->low < BUCKET_COUNT) {
            uint32_t number = queue->heads[queue->low];
            queue->heads[queue->low] = 0;
            return number;
        }
    return 0;
}
