#include "shortcuts/selection.h"

#include <string.h>

void selection_init(Selection *selection, const Sweep *sweep, uint32_t most_steps)
{
    *selection = (Selection){sweep, most_steps, g_new0(uint8_t, sweep->row_count),
                             .left_out = g_new0(uint32_t, sweep->row_count)};
    selection->longest_up = memset(g_new(Label, sweep->row_count), 0xff, sweep->row_count * sizeof(Label));
    selection->flags[EMPTY_ROW] = selection->flags[SPARE_ROW] = CLIMBED | SELECTED | EXACT;
}

void selection_fini(Selection *selection)
{
    g_free(selection->flags);
    g_free(selection->longest_up);
    ARRAY_FREE(selection->climbed);
    ARRAY_FREE(selection->up);
    ARRAY_FREE(selection->selected);
    ARRAY_FREE(selection->down);
    ARRAY_FREE(selection->stops);
    ARRAY_FREE(selection->exact_stops);
    ARRAY_FREE(selection->edge);
    g_free(selection->left_out);
}

void selection_clear_down(Selection *selection)
{
    for (size_t i = 0; i < selection->selected.count; i++)
        selection->flags[selection->selected.at[i]] &= CLIMBED;
    selection->selected.count = selection->down.count = selection->stops.count = selection->exact_stops.count =
        selection->edge.count = 0;
}

void selection_clear(Selection *selection)
{
    selection_clear_down(selection);
    for (size_t i = 0; i < selection->climbed.count; i++) {
        selection->flags[selection->climbed.at[i]] = 0;
        selection->longest_up[selection->climbed.at[i]] = -1;
    }
    selection->climbed.count = selection->up.count = 0;
}

void selection_climb_from(Selection *selection, RowId row, uint32_t most_arcs)
{
    if (selection->flags[row] & CLIMBED)
        return;
    selection->flags[row] |= CLIMBED;
    uint32_t taken = 0;
    FOR_EACH_ARC (arc, &selection->sweep->up, row) {
        if (taken++ >= most_arcs)
            break;
        selection->longest_up[row] = arc->cost;
        if (!(selection->flags[arc->row] & CLIMBED))
            selection_climb_from(selection, arc->row, most_arcs);
    }
    ARRAY_PUSH(selection->climbed, row);
}

void selection_list_up_steps(Selection *selection)
{
    for (RowId row = (RowId)selection->sweep->row_count; row-- > FIRST_NODE_ROW;) {
        if (!(selection->flags[row] & CLIMBED))
            continue;
        FOR_EACH_ARC (arc, &selection->sweep->from_below, row)
            if (arc->cost <= selection->longest_up[arc->row])
                sweep_add_arc(&selection->up, arc->row, row, arc->cost);
    }
}

/* The first `count` of a row. */
static void add_steps(Selection *selection, RowId row, uint32_t count)
{
    const Sweep *sweep = selection->sweep;
    size_t first = selection->down.count;
    for (uint32_t s = 0; s < count; s++)
        ARRAY_PUSH(selection->down, sweep->down_steps.at[sweep->first_step.at[row] + s]);
    if (selection->flags[row] & SELECTED)
        return;
    if (!(selection->flags[row] & CLIMBED))
        selection->down.at[first].kept = EMPTY_ROW;
    selection->flags[row] |= SELECTED;
    ARRAY_PUSH(selection->selected, row);
    if (sweep->stop_at_row.at[row] != NO_ID)
        ARRAY_PUSH(selection->stops, row);
}

void selection_add_new(Selection *selection, RowId row)
{
    const Sweep *sweep = selection->sweep;
    uint32_t first = sweep->first_step.at[row],
             count = MIN(selection->most_steps, sweep->first_step.at[row + 1] - first);
    for (uint32_t s = first; s < first + count; s++)
        for (int i = 0; i < ARCS_PER_STEP; i++)
            selection_add(selection, sweep->down_steps.at[s].from[i]);
    add_steps(selection, row, count);
}

void selection_add_exactly(Selection *selection, RowId row)
{
    const Sweep *sweep = selection->sweep;
    if (selection->flags[row] & EXACT)
        return;
    for (uint32_t s = sweep->first_step.at[row]; s < sweep->first_step.at[row + 1]; s++)
        for (int i = 0; i < ARCS_PER_STEP; i++) {
            RowId higher = sweep->down_steps.at[s].from[i];
            if (!(selection->flags[higher] & EXACT))
                selection_add_exactly(selection, higher);
            selection->left_out[higher]--;
        }
    add_steps(selection, row, sweep->first_step.at[row + 1] - sweep->first_step.at[row]);
    selection->flags[row] |= EXACT;
    if (sweep->stop_at_row.at[row] != NO_ID)
        ARRAY_PUSH(selection->exact_stops, row);
    selection->left_out[row] = arc_count(&sweep->down, row);
    if (selection->left_out[row] > 0)
        ARRAY_PUSH(selection->edge, row);
}
