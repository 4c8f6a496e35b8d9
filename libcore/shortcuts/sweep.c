#include "shortcuts/sweep.h"

#include "base/scratch.h"

/* Anything that is listed by part. */
typedef struct {
    PartId part;
    uint32_t order, from, to;
    Label cost;
} Item;

typedef ARRAY(Item) Items;

typedef struct {
    Sweep *sweep;
    const Walks *walks;
    const Scale *scale;
    const uint32_t *side_rows;
    Indexes nodes; /* of the served stops and their exits */
    PartId *parts; /* per node of the core; 0 if no walk uses it */
    RowId *rows;
    bool *used_up, *used_down; /* per arc */
} Builder;

static int by_part_and_order(const void *one, const void *other)
{
    const Item *a = one, *b = other;
    if (a->part != b->part)
        return COMPARE(a->part, b->part);
    return a->order != b->order ? COMPARE(a->order, b->order) : COMPARE(a->cost, b->cost);
}

static NodeId node_of_stop(const Builder *b, size_t index)
{
    return b->nodes.at[index];
}

static void add_stop_node(Builder *b, StopId stop, NodeId node)
{
    ARRAY_PUSH(b->nodes, node);
    ARRAY_PUSH(b->sweep->row_stops, stop);
    b->sweep->first_stop.at[b->sweep->district_of.at[stop] + 1]++;
}

static void place_stops(Builder *b, const bool *served, uint32_t stops_per_district)
{
    Sweep *sweep = b->sweep;
    const Walks *walks = b->walks;
    size_t stop_count = walks->slot_of.count;
    /* Ties fall by the order of rows, so the districts do not depend on which stops are served. */
    uint32_t depth = 0;
    while (depth < CELL_BITS && stop_count >> depth > stops_per_district)
        depth++;
    sweep->first_district = 1U << depth;
    ARRAY_RESIZE(sweep->district_of, stop_count);
    ARRAY_RESIZE(sweep->first_stop, sweep_part_count(sweep) + 1);
    Items items = {0};
    for (StopId stop = 0; stop < stop_count; stop++) {
        sweep->district_of.at[stop] =
            sweep->first_district + ((uint32_t)walks->cell_of.at[stop] >> (CELL_BITS - depth));
        if (served[stop])
            ARRAY_PUSH(items, (Item){sweep->district_of.at[stop], walks->slot_of.at[stop], .to = stop});
    }
    ARRAY_SORT(items, by_part_and_order);
    for (size_t i = 0; i < items.count; i++) {
        ARRAY_PUSH(sweep->stops, items.at[i].to);
        add_stop_node(b, items.at[i].to, walks->slot_nodes.at[items.at[i].order]);
        if (walks_has_own_exit(walks, items.at[i].order))
            add_stop_node(b, items.at[i].to, walks_exit_node(walks, items.at[i].order));
    }
    counts_to_offsets(sweep->first_stop.at, sweep->first_stop.count);
    ARRAY_FREE(items);
}

/* Flags the arcs between served stops and those of their hubs that a served stop's opposite label holds too. */
static bool *find_used_arcs(const Builder *b, const Ascent *ascent, const Labels *labels, const Labels *opposite)
{
    uint32_t core_count = b->walks->hierarchy.core_count;
    g_autofree bool *is_peak = SCRATCH_NEW(bool, (size_t)core_count + 1);
    g_autofree bool *needed = SCRATCH_NEW(bool, (size_t)labels->first_hub.at[core_count] + 1);
    bool *used = g_new0(bool, (size_t)ascent->first_arc.at[core_count] + 1);
    for (size_t s = 0; s < b->nodes.count; s++)
        for (uint32_t h = opposite->first_hub.at[node_of_stop(b, s)];
             h < opposite->first_hub.at[node_of_stop(b, s) + 1]; h++)
            is_peak[opposite->hubs.at[h].node] = true;
    for (size_t s = 0; s < b->nodes.count; s++)
        for (uint32_t h = labels->first_hub.at[node_of_stop(b, s)]; h < labels->first_hub.at[node_of_stop(b, s) + 1];
             h++)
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

static PartId common_part(PartId a, PartId b)
{
    while (a != b && a != 0)
        a > b ? (a /= 2) : (b /= 2);
    return b;
}

static void raise_parts(Builder *b, const Ascent *ascent, const bool *used, NodeId node)
{
    for (uint32_t a = ascent->first_arc.at[node]; a < ascent->first_arc.at[node + 1]; a++)
        if (used[a])
            b->parts[ascent->arcs.at[a].higher] = common_part(b->parts[ascent->arcs.at[a].higher], b->parts[node]);
}

static uint32_t extra_rows(const Builder *b, StopId stop)
{
    PartId part = b->parts[b->walks->slot_nodes.at[b->walks->slot_of.at[stop]]];
    return b->side_rows ? b->side_rows[stop] + (part != 0 && part != b->sweep->district_of.at[stop]) : 0;
}

/* Each part's rows are together, those of stops first. */
static void number_rows(Builder *b)
{
    Sweep *sweep = b->sweep;
    const Hierarchy *hierarchy = &b->walks->hierarchy;
    for (size_t s = 0; s < b->nodes.count; s++)
        b->parts[node_of_stop(b, s)] = sweep->district_of.at[sweep->row_stops.at[s]];
    ARRAY_RESIZE(sweep->first_row, sweep_part_count(sweep) + 1);
    for (NodeId node = hierarchy->core_count; node-- > 0;) {
        raise_parts(b, &hierarchy->forward, b->used_up, node);
        raise_parts(b, &hierarchy->backward, b->used_down, node);
        sweep->first_row.at[b->parts[node] + 1]++;
    }
    for (StopId stop = 0; stop < sweep->district_of.count; stop++)
        sweep->first_row.at[sweep->district_of.at[stop] + 1] += extra_rows(b, stop);
    sweep->first_row.at[ROOT] = FIRST_NODE_ROW;
    counts_to_offsets(sweep->first_row.at, sweep->first_row.count);
    g_autofree RowId *next = g_memdup2(sweep->first_row.at, sweep->first_row.count * sizeof(RowId));
    ARRAY_RESIZE(sweep->row_of, sweep->district_of.count);
    ARRAY_RESIZE(sweep->exit_row_of, sweep->district_of.count);
    for (size_t s = 0; s < b->nodes.count; s++) {
        StopId stop = sweep->row_stops.at[s];
        RowId row = sweep->exit_row_of.at[stop] = b->rows[node_of_stop(b, s)] = next[b->parts[node_of_stop(b, s)]]++;
        if (sweep->row_of.at[stop] == EMPTY_ROW)
            sweep->row_of.at[stop] = row;
        ARRAY_PUSH(sweep->stop_rows, row);
    }
    for (StopId stop = 0; stop < sweep->district_of.count; stop++) {
        ARRAY_PUSH(sweep->first_side_row, next[sweep->district_of.at[stop]]);
        next[sweep->district_of.at[stop]] += extra_rows(b, stop);
    }
    for (NodeId node = 0; node < hierarchy->core_count; node++)
        if (b->parts[node] != 0 && b->rows[node] == EMPTY_ROW)
            b->rows[node] = next[b->parts[node]]++;
}

static void pack_steps(SweepSteps *steps, Items *arcs, size_t part_count)
{
    ARRAY_SORT(*arcs, by_part_and_order);
    ARRAY_RESIZE(steps->first_step, part_count + 1);
    for (size_t next = 0; next < arcs->count;) {
        Item arc = arcs->at[next];
        SweepStep step = {.to = arc.to};
        for (int i = 0; i < ARCS_PER_STEP; i++) {
            if (next < arcs->count && arcs->at[next].to == arc.to && arcs->at[next].part == arc.part)
                arc = arcs->at[next++];
            step.from[i] = arc.from;
            step.cost[i] = arc.cost;
        }
        ARRAY_PUSH(steps->steps, step);
        steps->first_step.at[arc.part + 1]++;
    }
    counts_to_offsets(steps->first_step.at, steps->first_step.count);
    ARRAY_FREE(*arcs);
}

static void add_gates(Items *gates, PartId inside, PartId outside, RowId row, Label cost)
{
    for (PartId part = inside; part != outside; part /= 2)
        ARRAY_PUSH(*gates, (Item){part, row, .cost = cost});
}

static void pack_gates(Sweep *sweep, Items *gates)
{
    ARRAY_SORT(*gates, by_part_and_order);
    ARRAY_RESIZE(sweep->first_gate, sweep_part_count(sweep) + 1);
    for (size_t g = 0; g < gates->count; g++)
        if (g == 0 || gates->at[g].part != gates->at[g - 1].part || gates->at[g].order != gates->at[g - 1].order) {
            ARRAY_PUSH(sweep->gates, (Gate){gates->at[g].order, gates->at[g].cost});
            sweep->first_gate.at[gates->at[g].part + 1]++;
        }
    counts_to_offsets(sweep->first_gate.at, sweep->first_gate.count);
    ARRAY_FREE(*gates);
}

static void list_steps_and_gates(const Builder *b)
{
    Sweep *sweep = b->sweep;
    const Ascent *forward = &b->walks->hierarchy.forward, *backward = &b->walks->hierarchy.backward;
    Items up = {0}, down = {0}, gates = {0};
    for (NodeId node = 0; node < b->walks->hierarchy.core_count; node++) {
        for (uint32_t a = forward->first_arc.at[node]; a < forward->first_arc.at[node + 1]; a++) {
            Arc arc = forward->arcs.at[a];
            if (b->used_up[a])
                ARRAY_PUSH(up, (Item){b->parts[node], ~arc.higher, b->rows[node], b->rows[arc.higher],
                                      scaled(b->scale, arc.seconds)});
        }
        for (uint32_t a = backward->first_arc.at[node]; a < backward->first_arc.at[node + 1]; a++) {
            Arc arc = backward->arcs.at[a];
            if (!b->used_down[a])
                continue;
            ARRAY_PUSH(down,
                       (Item){b->parts[node], node, b->rows[arc.higher], b->rows[node], scaled(b->scale, arc.seconds)});
            add_gates(&gates, b->parts[node], b->parts[arc.higher], b->rows[arc.higher], scaled(b->scale, arc.seconds));
        }
    }
    for (size_t s = 0; s < b->nodes.count; s++)
        add_gates(&gates, sweep->district_of.at[sweep->row_stops.at[s]], b->parts[node_of_stop(b, s)],
                  sweep->stop_rows.at[s], 0);
    pack_steps(&sweep->up, &up, sweep_part_count(sweep));
    pack_steps(&sweep->down, &down, sweep_part_count(sweep));
    pack_gates(sweep, &gates);
}

void sweep_init(Sweep *sweep, const Walks *walks, const bool *served, const uint32_t *side_rows, const Scale *scale,
                uint32_t stops_per_district)
{
    *sweep = (Sweep){0};
    const Hierarchy *hierarchy = &walks->hierarchy;
    g_autofree PartId *parts = SCRATCH_NEW(PartId, (size_t)hierarchy->core_count + 1);
    g_autofree RowId *rows = SCRATCH_NEW(RowId, (size_t)hierarchy->core_count + 1);
    Builder builder = {sweep, walks, scale, side_rows, .parts = parts, .rows = rows};
    place_stops(&builder, served, stops_per_district);
    builder.used_up = find_used_arcs(&builder, &hierarchy->forward, &walks->forward, &walks->backward);
    builder.used_down = find_used_arcs(&builder, &hierarchy->backward, &walks->backward, &walks->forward);
    number_rows(&builder);
    list_steps_and_gates(&builder);
    g_free(builder.used_up);
    g_free(builder.used_down);
    ARRAY_FREE(builder.nodes);
}

void sweep_fini(Sweep *sweep)
{
    ARRAY_FREE(sweep->first_row);
    ARRAY_FREE(sweep->first_gate);
    ARRAY_FREE(sweep->first_stop);
    ARRAY_FREE(sweep->up.first_step);
    ARRAY_FREE(sweep->up.steps);
    ARRAY_FREE(sweep->down.first_step);
    ARRAY_FREE(sweep->down.steps);
    ARRAY_FREE(sweep->gates);
    ARRAY_FREE(sweep->stops);
    ARRAY_FREE(sweep->stop_rows);
    ARRAY_FREE(sweep->row_stops);
    ARRAY_FREE(sweep->row_of);
    ARRAY_FREE(sweep->exit_row_of);
    ARRAY_FREE(sweep->first_side_row);
    ARRAY_FREE(sweep->district_of);
}
