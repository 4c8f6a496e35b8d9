/* The steps of the two sweeps that one cluster needs, as in restricted PHAST.
 *
 * The upward sweep starts from the rows that first trips can reach, which are known in advance. The downward one ends
 * at the rows that batches have asked for so far. Steps are only ever appended to it, so a batch that asks for more
 * carries on where it stopped, and the next batch takes them all in one go.
 *
 * Candidates need every arc. Witnesses make do with the shortest few at each node, which lose next to nothing where
 * there is transit all around. */
#pragma once

#include "shortcuts/sweep.h"

/* A row is SELECTED if the downward sweep reaches it, and EXACT if it does so by all arcs, from EXACT rows. */
enum { CLIMBED = 1, SELECTED = 2, EXACT = 4 };

typedef struct {
    const Sweep *sweep;
    uint32_t most_steps; /* down to a row that is not EXACT */
    uint8_t *flags;      /* per row */

    ARRAY(RowId) climbed;
    Label *longest_up; /* per row: of the arcs that are climbed from it, or -1 */
    SweepSteps up;

    ARRAY(RowId) selected;
    SweepSteps down;                 /* they overwrite what a row held, unless it is CLIMBED */
    ARRAY(RowId) stops, exact_stops; /* the rows of stops and their exits that are SELECTED, and EXACT */
    ARRAY(RowId) edge;               /* EXACT rows, among them all that have an arc down to one that is not */
    uint32_t *left_out;              /* per EXACT row: how many such arcs */
} Selection;

void selection_init(Selection *selection, const Sweep *sweep, uint32_t most_steps);
void selection_fini(Selection *selection);

/* Empties both sweeps, or the downward one. */
void selection_clear(Selection *selection);
void selection_clear_down(Selection *selection);

/* Name every row that the upward sweep starts from, those that need the most arcs first, and then list its steps. */
void selection_climb_from(Selection *selection, RowId row, uint32_t most_arcs);
void selection_list_up_steps(Selection *selection);

/* These take the rows of nodes. */
void selection_add_exactly(Selection *selection, RowId row);
void selection_add_new(Selection *selection, RowId row);

static inline void selection_add(Selection *selection, RowId row)
{
    if (!(selection->flags[row] & SELECTED))
        selection_add_new(selection, row);
}
