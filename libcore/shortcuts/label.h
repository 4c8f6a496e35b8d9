/* A label is a time and a tag in one lane, so that one `min` compares times and carries the tag along:
 *
 *   | 0 0 | seconds since the origin | tag |
 *
 * The time gets the bits that the timetable's span needs, and the tag the rest. The highest tag marks a witness;
 * any other names the event at which a candidate left its first trip. */
#pragma once

#include <stdalign.h>

#include "base/types.h"

typedef int32_t Label;

enum { LABEL_BITS = 30, NO_LABEL = NEVER };

/* One value for each of the runs in a batch. */
typedef struct {
    alignas(4 * LANES) int32_t lane[LANES];
} Row;

typedef struct {
    Seconds origin, span; /* every time that matters is within the span after the origin */
    uint32_t tag_bits;
    Label witness;
} Scale;

/* For durations up to the span. */
static inline Label scaled(const Scale *scale, Seconds duration)
{
    return duration << scale->tag_bits;
}

/* For any duration. Added to a label, one that is too long makes it NO_LABEL or more. */
static inline Label scaled_or_none(const Scale *scale, Seconds duration)
{
    return duration <= scale->span ? scaled(scale, duration) : NO_LABEL;
}

static inline Label witness_at(const Scale *scale, Seconds time)
{
    return scaled(scale, time - scale->origin) | scale->witness;
}
