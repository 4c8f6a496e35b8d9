/* An engine's labels. One search needs one row of them, since its rounds only rise. A window needs one for each round.
 */
#pragma once

#include "query/engine.h"

typedef struct {
    ARRAY(uint32_t) items;
    size_t length, row_count;
    bool by_round;
    SecondsArray bests; /* per round: the earliest arrival so far */
} RoundLabels;

/* Leaves one row, for the caller to fill. */
static inline uint32_t *round_labels_reset(RoundLabels *labels, size_t length, bool by_round)
{
    ARRAY_RESERVE(labels->items, length);
    labels->length = length;
    labels->row_count = 1;
    labels->by_round = by_round;
    labels->bests.count = 0;
    return labels->items.at;
}

/* The row for journeys with so many trips, at least 1. A new row copies the one before, and may move them all. */
static inline uint32_t *round_labels_row(RoundLabels *labels, uint32_t trips)
{
    if (!labels->by_round)
        return labels->items.at;
    for (; labels->row_count < trips; labels->row_count++) {
        ARRAY_RESERVE(labels->items, (labels->row_count + 1) * labels->length);
        uint32_t *row = labels->items.at + labels->row_count * labels->length;
        memcpy(row, row - labels->length, labels->length * sizeof *row);
    }
    return labels->items.at + (trips - 1) * labels->length;
}

/* The rows of later rounds follow a round's own, up to here. */
static inline const uint32_t *round_labels_end(const RoundLabels *labels)
{
    return labels->items.at + labels->row_count * labels->length;
}

/* Sets a label, which must not rise, and lowers those of the later rounds to it. */
static inline void round_labels_lower(RoundLabels *labels, uint32_t *label, uint32_t value)
{
    *label = value;
    if (labels->by_round)
        for (label += labels->length; label < round_labels_end(labels) && *label > value; label += labels->length)
            *label = value;
}

/* Times as labels, in the same order. */
static inline uint32_t label_at(Seconds time)
{
    return (uint32_t)(time + 2 * MAX_SECONDS);
}

static inline Seconds label_time(uint32_t label)
{
    return (Seconds)label - 2 * MAX_SECONDS;
}

/* The arrival that a journey with so many trips must beat, given the one for fewer trips. */
static inline Seconds round_best(const RoundLabels *labels, uint32_t trips, Seconds with_fewer)
{
    return trips <= labels->bests.count ? MIN(labels->bests.at[trips - 1], with_fewer) : with_fewer;
}

static inline void round_set_best(RoundLabels *labels, uint32_t trips, Seconds arrival)
{
    while (labels->bests.count < trips)
        ARRAY_PUSH(labels->bests, INT32_MAX);
    labels->bests.at[trips - 1] = arrival;
}

static inline void round_labels_fini(RoundLabels *labels)
{
    ARRAY_FREE(labels->items);
    ARRAY_FREE(labels->bests);
}
