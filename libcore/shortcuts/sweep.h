/* Walking between stops without a queue: the arcs of the hierarchy that such walks use, in the order of one upward
 * and one downward sweep over rows of labels.
 *
 * The stops are cut by place into districts, which are the leaves of a binary tree of parts. Part 1 is the root, and
 * part p has the children 2p and 2p + 1. A node belongs to the lowest part that holds all stops below it, and an arc
 * to the part of its lower end. A search can therefore leave out every subtree that it does not reach in time. */
#pragma once

#include "shortcuts/label.h"
#include "street/walks.h"

typedef uint32_t RowId;
typedef uint32_t PartId;

/* Where a ban makes a route read and write instead of its stop's row. */
enum { EMPTY_ROW, SPARE_ROW, FIRST_NODE_ROW };

enum { ROOT = 1, ARCS_PER_STEP = 3 };

/* to = min(to, from + cost). A step with fewer arcs repeats one. */
typedef struct {
    RowId to, from[ARCS_PER_STEP];
    Label cost[ARCS_PER_STEP];
} SweepStep;

typedef struct {
    ARRAY(uint32_t) first_step; /* per part, and one more */
    ARRAY(SweepStep) steps;
} SweepSteps;

/* A row outside a subtree that leads into it. */
typedef struct {
    RowId row;
    Label cost;
} Gate;

typedef struct {
    PartId first_district;      /* a power of two, and also the number of districts */
    ARRAY(RowId) first_row;     /* per part, and one more */
    ARRAY(uint32_t) first_gate; /* likewise */
    ARRAY(uint32_t) first_stop; /* likewise; only districts have stops */
    SweepSteps up, down;
    ARRAY(Gate) gates;
    ARRAY(StopId) stops;     /* the served ones, with neighbours together */
    ARRAY(RowId) stop_rows;  /* their rows, and those of their exits; `first_stop` counts these */
    ARRAY(StopId) row_stops; /* the stop of each of these rows */
    ARRAY(RowId) row_of, exit_row_of, first_side_row; /* per stop */
    ARRAY(PartId) district_of;                        /* per stop */
} Sweep;

/* For each stop, `served` has a flag, and `side_rows` how many more rows it needs in its district. Unless that is
 * NULL, a stop whose own row is outside its district gets one more still. */
void sweep_init(Sweep *sweep, const Walks *walks, const bool *served, const uint32_t *side_rows, const Scale *scale,
                uint32_t stops_per_district);
void sweep_fini(Sweep *sweep);

static inline size_t sweep_part_count(const Sweep *sweep)
{
    return 2 * (size_t)sweep->first_district;
}

static inline size_t sweep_row_count(const Sweep *sweep)
{
    return sweep->first_row.at[sweep_part_count(sweep)];
}
