/* Lower bounds that need no shortcuts: the least time from each node of the core to a few neighbouring stops, for a
 * rider who never waits, whom no ban or buffer hinders, and for whom each hop is as quick as its quickest trip.
 *
 *   rows   | slots 0 to 2^shift - 1: node 0, 1, ... in whole blocks | the next slots: ...       seconds, cut at 9 hours
 *
 * They hold under every filter and for any last walk, but not for changes quicker than the slice's own walks. */
#pragma once

#include "street/walks.h"
#include "timetable/timetable.h"

typedef uint16_t Bound;

/* Empty in older slices, where every bound is zero. */
typedef struct {
    uint32_t shift; /* a stop's row is its slot without so many low bits */
    ARRAY(Bound) rows;
} CoreBounds;

extern const Schema core_bounds_schema;

/* How many bytes the rows may take for each stop event. Each row costs a search of the core. */
typedef enum { COARSE_CORE_BOUNDS = 2, FINE_CORE_BOUNDS = 32 } CoreBoundsGrain;

/* `walks` are reversed for a mirrored timetable. */
void core_bounds_build(CoreBounds *bounds, const Timetable *timetable, const Walks *walks, CoreBoundsGrain grain,
                       int threads);
bool core_bounds_are_valid(const CoreBounds *bounds, const Walks *walks);

/* The bounds of one destination. Zeroed, it is ready. */
typedef struct {
    ARRAY(Bound) to_go;   /* per node of the core */
    ARRAY(Bound) by_slot; /* the same where riders alight; zero for the slot of bans */
    Indexes slots;        /* scratch */
} GoalBounds;

/* `last_legs` are per slot; those of `longest` or more do not matter. Without them, every bound is zero. */
void goal_set(GoalBounds *goal, const CoreBounds *bounds, const Walks *walks, const Seconds *last_legs,
              Seconds longest);
void goal_fini(GoalBounds *goal);
size_t goal_bytes(const GoalBounds *goal);
