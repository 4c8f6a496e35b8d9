/* Units and the kinds of index that every layer shares. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A duration, or a time counted from a slice's midnight. */
typedef int32_t Seconds;

/* A date, as days since 1970-01-01. */
typedef int32_t Date;

typedef uint32_t VertexId; /* of the street graph, whose first vertices are the stops */
typedef uint32_t EdgeId;
typedef uint32_t StopId;
typedef uint32_t RouteId;
typedef uint32_t RouteStopId; /* a position on a route */
typedef uint32_t TripId;
typedef uint32_t EventId; /* a stop event: a position on a trip */

enum {
    /* Later than any time. Two of them still add up within 32 bits. */
    NEVER = 0x3fffffff,
    /* Timetable times, buffers and edges stay within this many seconds of zero: 97 days. */
    MAX_SECONDS = (1 << 23) - 1,
};

/* How many 32-bit values the vector kernels handle at once. Stored layouts depend on it. */
enum { LANE_BITS = 4, LANES = 1 << LANE_BITS };

#define NO_ID UINT32_MAX

static inline Seconds seconds_add(Seconds a, Seconds b)
{
    return a + b < NEVER ? a + b : NEVER;
}

static inline bool is_duration(Seconds seconds)
{
    return seconds >= 0 && seconds < NEVER;
}

static inline bool is_time(Seconds time)
{
    return time >= -MAX_SECONDS && time <= MAX_SECONDS;
}
