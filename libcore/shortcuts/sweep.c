#include "shortcuts/sweep.h"

#include "base/scratch.h"

typedef struct {
    Sweep *sweep;
    const Walks *walks;
    const Scale *scale;
    Indexes nodes;             /* of the served stops and their exits */
    Indexes numbered;          /* all nodes with rows, in their order */
    RowId *rows;               /* per node of the core; EMPTY_ROW if no walk uses it */
    bool *used_up, *used_down; /* per arc */
} Builder;

static void add_stop_node(Builder *b, StopId stop, NodeId node)
{
    ARRAY_PUSH(b->nodes, node);
    ARRAY_PUSH(b->sweep->row_stops, stop);
}

static void list_stop_nodes(Builder *b, const bool *served)
{
    const Walks *walks = b->walks;
    g_autofree StopId *stops = SCRATCH_NEW(StopId, walks->slot_of.count);
    for (StopId stop = 0; stop < walks->slot_of.count; stop++)
        stops[walks->slot_of.at[stop]] = stop;
    for (size_t slot = 0; slot < walks->slot_of.count; slot++) {
        if (!served[stops[slot]])
            continue;
        add_stop_node(b, stops[slot], walks->slot_nodes.at[slot]);
        if (walks_has_own_exit(walks, slot))
            add_stop_node(b, stops[slot], walks_exit_node(walks, slot));
    }
}

/* Flags the arcs between served stops and those of their hubs that a served stop's opposite label holds too. */
static bool *find_used_arcs(const Builder *b, const Ascent *ascent, const Labels *labels, const Labels *opposite)
{
    uint32_t core_count = b->walks->hierarchy.core_count;
    g_autofree bool *is_peak = SCRATCH_NEW(bool, (size_t)core_count + 1);
    g_autofree bool *needed = SCRATCH_NEW(bool, (size_t)labels->first_hub.at[core_count] + 1);
    bool *used = g_new0(bool, (size_t)ascent->first_arc.at[core_count] + 1);
    for (size_t s = 0; s < b->nodes.count; s++)
        for (uint32_t h = opposite->first_hub.at[b->nodes.at[s]]; h < opposite->first_hub.at[b->nodes.at[s] + 1]; h++)
            is_peak[opposite->hubs.at[h].node] = true;
    for (size_t s = 0; s < b->nodes.count; s++)
        for (uint32_t h = labels->first_hub.at[b->nodes.at[s]]; h < labels->first_hub.at[b->nodes.at[s] + 1]; h++)
            needed[h] = is_peak[labels->hubs.at[h].node] && labels->hubs.at[h].seconds <= b->scale->span;
    for (uint32_t h = labels->first_hub.at[core_count]; h-- > 0;) {
        uint32_t arc = labels->next_arcs.at[h];
        if (needed[h] && arc != NO_ID) {
            used[arc] = true;
            needed[labels_find(labels, ascent->arcs.at[arc].higher, labels->hubs.at[h].node)] = true;
        }
    }
    return used;
}

/* Depth first, so that the rows of neighbours are close together. */
static void number_node(Builder *b, NodeId node)
{
    const Ascent *forward = &b->walks->hierarchy.forward, *backward = &b->walks->hierarchy.backward;
    if (b->rows[node] != EMPTY_ROW)
        return;
    for (uint32_t a = forward->first_arc.at[node]; a < forward->first_arc.at[node + 1]; a++)
        if (b->used_up[a])
            number_node(b, forward->arcs.at[a].higher);
    for (uint32_t a = backward->first_arc.at[node]; a < backward->first_arc.at[node + 1]; a++)
        if (b->used_down[a])
            number_node(b, backward->arcs.at[a].higher);
    b->rows[node] = (RowId)b->sweep->row_count++;
    ARRAY_PUSH(b->numbered, node);
}

static void number_rows(Builder *b, const uint32_t *side_rows)
{
    Sweep *sweep = b->sweep;
    size_t stop_count = b->walks->slot_of.count;
    ARRAY_RESIZE(sweep->row_of, stop_count);
    ARRAY_RESIZE(sweep->exit_row_of, stop_count);
    ARRAY_RESIZE(sweep->first_side_row, stop_count);
    for (size_t s = 0; s < b->nodes.count; s++) {
        StopId stop = sweep->row_stops.at[s];
        number_node(b, b->nodes.at[s]);
        ARRAY_PUSH(sweep->stop_rows, b->rows[b->nodes.at[s]]);
        sweep->exit_row_of.at[stop] = sweep->stop_rows.at[s];
        if (sweep->row_of.at[stop] == EMPTY_ROW) {
            sweep->row_of.at[stop] = sweep->stop_rows.at[s];
            sweep->first_side_row.at[stop] = (RowId)sweep->row_count;
            sweep->row_count += side_rows ? side_rows[stop] : 0;
        }
    }
    while (sweep->stop_at_row.count < sweep->row_count)
        ARRAY_PUSH(sweep->stop_at_row, NO_ID);
    for (uint32_t s = 0; s < sweep->stop_rows.count; s++)
        sweep->stop_at_row.at[sweep->stop_rows.at[s]] = s;
}

static int by_cost(const void *one, const void *other)
{
    const RowArc *a = one, *b = other;
    return a->cost != b->cost ? COMPARE(a->cost, b->cost) : COMPARE(a->row, b->row);
}

/* By their lower ends, the shortest first. */
static void list_arcs(const Builder *b, RowArcs *list, const Ascent *ascent, const bool *used)
{
    ARRAY_RESERVE(list->arcs, 1);
    for (size_t n = 0; n < b->numbered.count; n++) {
        NodeId node = b->numbered.at[n];
        uint32_t first = (uint32_t)list->arcs.count;
        while (list->first.count <= b->rows[node])
            ARRAY_PUSH(list->first, first);
        for (uint32_t a = ascent->first_arc.at[node]; a < ascent->first_arc.at[node + 1]; a++)
            if (used[a])
                ARRAY_PUSH(list->arcs,
                           (RowArc){b->rows[ascent->arcs.at[a].higher], scaled(b->scale, ascent->arcs.at[a].seconds)});
        qsort(list->arcs.at + first, list->arcs.count - first, sizeof(RowArc), by_cost);
    }
    while (list->first.count <= b->sweep->row_count)
        ARRAY_PUSH(list->first, (uint32_t)list->arcs.count);
}

/* Lists the same arcs by their other ends. */
static void reverse_arcs(RowArcs *reversed, const RowArcs *list)
{
    ARRAY_RESIZE(reversed->first, list->first.count);
    ARRAY_RESIZE(reversed->arcs, list->arcs.count + 1);
    for (size_t a = 0; a < list->arcs.count; a++)
        reversed->first.at[list->arcs.at[a].row]++;
    /* Each row's are filled in from its end, which leaves `first` at its start. */
    counts_to_offsets(reversed->first.at, reversed->first.count);
    for (RowId row = (RowId)list->first.count - 1; row-- > 0;)
        for (uint32_t a = list->first.at[row]; a < list->first.at[row + 1]; a++)
            reversed->arcs.at[--reversed->first.at[list->arcs.at[a].row]] = (RowArc){row, list->arcs.at[a].cost};
}

static void arcs_fini(RowArcs *list)
{
    ARRAY_FREE(list->first);
    ARRAY_FREE(list->arcs);
}

void sweep_add_arc(SweepSteps *steps, RowId from, RowId to, Label cost)
{
    if (steps->count == 0 || steps->at[steps->count - 1].to != to ||
        steps->at[steps->count - 1].from[ARCS_PER_STEP - 1] != EMPTY_ROW)
        ARRAY_PUSH(*steps, (SweepStep){.to = to, .kept = to});
    SweepStep *step = &steps->at[steps->count - 1];
    size_t free = 0;
    while (step->from[free] != EMPTY_ROW)
        free++;
    step->from[free] = from;
    step->cost[free] = cost;
}

static void list_down_steps(const Builder *b, const RowArcs *from_above)
{
    Sweep *sweep = b->sweep;
    for (size_t n = 0; n < b->numbered.count; n++) {
        RowId row = b->rows[b->numbered.at[n]];
        while (sweep->first_step.count <= row)
            ARRAY_PUSH(sweep->first_step, (uint32_t)sweep->down_steps.count);
        ARRAY_PUSH(sweep->down_steps, (SweepStep){.to = row, .kept = row});
        FOR_EACH_ARC (arc, from_above, row)
            sweep_add_arc(&sweep->down_steps, arc->row, row, arc->cost);
    }
    while (sweep->first_step.count <= sweep->row_count)
        ARRAY_PUSH(sweep->first_step, (uint32_t)sweep->down_steps.count);
}

static void list_arcs_and_steps(const Builder *b)
{
    Sweep *sweep = b->sweep;
    RowArcs from_above = {0};
    list_arcs(b, &sweep->up, &b->walks->hierarchy.forward, b->used_up);
    list_arcs(b, &from_above, &b->walks->hierarchy.backward, b->used_down);
    reverse_arcs(&sweep->from_below, &sweep->up);
    reverse_arcs(&sweep->down, &from_above);
    list_down_steps(b, &from_above);
    arcs_fini(&from_above);
}

void sweep_init(Sweep *sweep, const Walks *walks, const bool *served, const uint32_t *side_rows, const Scale *scale)
{
    *sweep = (Sweep){.row_count = FIRST_NODE_ROW};
    const Hierarchy *hierarchy = &walks->hierarchy;
    g_autofree RowId *rows = SCRATCH_NEW(RowId, hierarchy->core_count);
    Builder builder = {sweep, walks, scale, .rows = rows};
    list_stop_nodes(&builder, served);
    builder.used_up = find_used_arcs(&builder, &hierarchy->forward, &walks->forward, &walks->backward);
    builder.used_down = find_used_arcs(&builder, &hierarchy->backward, &walks->backward, &walks->forward);
    number_rows(&builder, side_rows);
    list_arcs_and_steps(&builder);
    g_free(builder.used_up);
    g_free(builder.used_down);
    ARRAY_FREE(builder.nodes);
    ARRAY_FREE(builder.numbered);
}

void sweep_fini(Sweep *sweep)
{
    arcs_fini(&sweep->up);
    arcs_fini(&sweep->down);
    arcs_fini(&sweep->from_below);
    ARRAY_FREE(sweep->down_steps);
    ARRAY_FREE(sweep->first_step);
    ARRAY_FREE(sweep->stop_rows);
    ARRAY_FREE(sweep->row_stops);
    ARRAY_FREE(sweep->stop_at_row);
    ARRAY_FREE(sweep->row_of);
    ARRAY_FREE(sweep->exit_row_of);
    ARRAY_FREE(sweep->first_side_row);
}
