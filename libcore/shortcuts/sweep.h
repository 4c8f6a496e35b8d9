/* Walking between stops without a queue: the arcs of the hierarchy that such walks use, as steps of an upward and a
 * downward sweep over rows of labels. A node's row comes after those of all nodes above it. */
#pragma once

#include "shortcuts/label.h"
#include "street/walks.h"

typedef uint32_t RowId;

/* Where a ban makes a route read and write instead of its stop's row. */
enum { EMPTY_ROW, SPARE_ROW, FIRST_NODE_ROW };

enum { ARCS_PER_STEP = 3 };

/* to = min(kept, from + cost). A step with fewer arcs reads EMPTY_ROW for the rest. */
typedef struct {
    RowId to, kept, from[ARCS_PER_STEP];
    Label cost[ARCS_PER_STEP];
} SweepStep;

typedef ARRAY(SweepStep) SweepSteps;

typedef struct {
    RowId row; /* at the other end */
    Label cost;
} RowArc;

typedef struct {
    Indexes first; /* per row, and one more */
    ARRAY(RowArc) arcs;
} RowArcs;

typedef struct {
    size_t row_count;
    RowArcs up, down;        /* by their tails; of those that lead up, the shortest come first */
    RowArcs from_below;      /* those that lead up, by their heads */
    SweepSteps down_steps;   /* by their heads. Every node has at least one, and its shortest arcs come first. */
    Indexes first_step;      /* per row, and one more */
    ARRAY(RowId) stop_rows;  /* of the served stops and their exits, by slot */
    ARRAY(StopId) row_stops; /* the stop of each of these rows */
    Indexes stop_at_row;     /* per row: its place in `stop_rows`, or NO_ID */
    ARRAY(RowId) row_of, exit_row_of, first_side_row; /* per stop */
} Sweep;

/* For each stop, `served` has a flag, and `side_rows`, unless it is NULL, how many more rows it needs. */
void sweep_init(Sweep *sweep, const Walks *walks, const bool *served, const uint32_t *side_rows, const Scale *scale);
void sweep_fini(Sweep *sweep);

/* Adds an arc to the last step if that leads to the same row and has room. */
void sweep_add_arc(SweepSteps *steps, RowId from, RowId to, Label cost);

/* The other rows are those of sides. */
static inline bool sweep_is_node(const Sweep *sweep, RowId row)
{
    return sweep->first_step.at[row] < sweep->first_step.at[row + 1];
}

static inline uint32_t arc_count(const RowArcs *list, RowId row)
{
    return list->first.at[row + 1] - list->first.at[row];
}

/* A loop whose variable `arc` points to each arc of a row. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a declared name cannot be bracketed */
#define FOR_EACH_ARC(arc, list, row)                                                                                   \
    for (const RowArc *arc = (list)->arcs.at + (list)->first.at[row], *arc##_end = arc + arc_count(list, row);         \
         arc < arc##_end; arc++)
/* NOLINTEND(bugprone-macro-parentheses) */
