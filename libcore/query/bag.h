/* The labels of one place that no other there beats in both time and walking. */
#pragma once

#include "base/array.h"

/* A rider's own speed makes fractions of seconds, so these count in the smaller unit that keeps them whole. */
typedef int64_t Ticks;

typedef struct {
    Ticks time, walking;
} Cost;

/* By rising time, and so by falling walking. */
typedef ARRAY(Cost) Bag;

/* How many of the bag's labels are no later. */
static inline size_t bag_count_until(const Bag *bag, Ticks time)
{
    size_t count = bag->count;
    while (count > 0 && bag->at[count - 1].time > time)
        count--;
    return count;
}

static inline bool bag_beats(const Bag *bag, Cost cost)
{
    size_t count = bag_count_until(bag, cost.time);
    return count > 0 && bag->at[count - 1].walking <= cost.walking;
}

static inline bool bag_holds(const Bag *bag, Cost cost)
{
    size_t count = bag_count_until(bag, cost.time);
    return count > 0 && bag->at[count - 1].time == cost.time && bag->at[count - 1].walking == cost.walking;
}

/* Adds a label unless it is beaten, and drops those that it beats. */
static inline bool bag_add(Bag *bag, Cost cost)
{
    size_t first = bag_count_until(bag, cost.time), end = first;
    if (first > 0 && bag->at[first - 1].walking <= cost.walking)
        return false;
    first -= first > 0 && bag->at[first - 1].time == cost.time;
    while (end < bag->count && bag->at[end].walking >= cost.walking)
        end++;
    if (bag->count == bag->capacity)
        ARRAY_RESERVE(*bag, bag->count + 1);
    if (end != first + 1 && end < bag->count)
        memmove(bag->at + first + 1, bag->at + end, (bag->count - end) * sizeof cost);
    bag->count += first + 1 - end;
    bag->at[first] = cost;
    return true;
}
