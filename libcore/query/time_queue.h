/* A queue of arrivals at nodes that is sorted only roughly, into buckets of half a minute, and so costs next to
 * nothing. A search that uses it may have to settle a node again. */
#pragma once

#include "street/hierarchy.h"

/* The bucket after these holds all that is later. */
enum { BUCKET_BITS = 5, BUCKET_COUNT = 512 };

typedef struct {
    NodeId node;
    Seconds time;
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

static inline uint32_t time_queue_bucket(const TimeQueue *queue, Seconds time)
{
    return MIN((uint32_t)MAX(time - queue->start, 0) >> BUCKET_BITS, BUCKET_COUNT);
}

static inline void time_queue_link(TimeQueue *queue, uint32_t number)
{
    QueuedNode *item = &queue->items.at[number - 1];
    uint32_t bucket = time_queue_bucket(queue, item->time);
    item->next = queue->heads[bucket];
    queue->heads[bucket] = number;
    queue->low = MIN(queue->low, bucket);
    queue->high = MAX(queue->high, bucket + 1);
}

static inline void time_queue_push(TimeQueue *queue, NodeId node, Seconds time, uint32_t trace)
{
    ARRAY_PUSH(queue->items, (QueuedNode){node, time, trace, 0});
    time_queue_link(queue, (uint32_t)queue->items.count);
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

/* Takes from the earliest bucket. False once nothing is left up to a time. */
static inline bool time_queue_pop(TimeQueue *queue, Seconds until, QueuedNode *item)
{
    for (;;) {
        uint32_t bucket = queue->low, end = MIN(queue->high, time_queue_bucket(queue, until) + 1);
        while (bucket < end && queue->heads[bucket] == 0)
            bucket++;
        queue->low = bucket;
        if (bucket >= end)
            return false;
        if (bucket < BUCKET_COUNT) {
            *item = queue->items.at[queue->heads[bucket] - 1];
            queue->heads[bucket] = item->next;
            return true;
        }
        time_queue_advance(queue);
    }
}
