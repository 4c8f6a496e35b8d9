#include "shortcuts/lane_search.h"

#include <string.h>

static Row *rows_new(size_t count)
{
    return g_aligned_alloc0(count, sizeof(Row), alignof(Row));
}

static void fill_row(Row *row, Label label)
{
    for (int lane = 0; lane < LANES; lane++)
        row->lane[lane] = label;
}

static Row *layer_new(const Sweep *sweep)
{
    Row *rows = g_aligned_alloc(sweep->row_count, sizeof(Row), alignof(Row));
    for (RowId row = 0; row < sweep->row_count; row++)
        fill_row(rows + row, NO_LABEL);
    return rows;
}

LaneSearch *lane_search_new(const LaneNetwork *network, const Neighbours *neighbours)
{
    const Sweep *sweep = &network->sweep;
    size_t route_count = network->timetable->routes.count;
    LaneSearch *search = g_new0(LaneSearch, 1);
    search->network = network;
    search->neighbours = neighbours;
    search->walks = layer_new(sweep);
    search->is_walked = g_new0(bool, sweep->row_count);
    search->first = layer_new(sweep);
    search->second = layer_new(sweep);
    search->events = rows_new(sweep->row_count);
    search->limits = network->has_rules ? layer_new(sweep) : search->first;
    search->stepped = network->has_rules ? layer_new(sweep) : NULL;
    fill_row(search->limits + SPARE_ROW, -NEVER);
    extent_init(&search->own, network);
    extent_init(&search->whole, network);
    search->extent = &search->own;
    size_t alight_rows = MAX(sweep->stop_rows.count, network->rules.alighting.sides.count);
    size_t most_tags = MIN((size_t)network->scale.witness, 2 * alight_rows) + 1;
    search->tagged_events = g_aligned_alloc(most_tags, sizeof(Row), alignof(Row));
    search->nearness = g_new0(uint8_t, route_count + 1);
    search->guesses = g_new0(Guesses, route_count + 1);
    search->held = g_new(RowId, sweep->row_count);
    search->progress = g_new0(uint8_t, route_count + 1);
    search->contests = g_new(Contest, network->route_stops.count);
    search->arrivals = g_aligned_alloc(network->route_stops.count, sizeof(Arrivals), alignof(Arrivals));
    search->seated = g_aligned_alloc0(network->onward.first_branch.count, sizeof(Seated), alignof(Seated));
    search->has_seated = g_new0(bool, route_count + 1);
    ruled_candidates_init(&search->ruled, &network->rules, most_tags);
    return search;
}

void lane_search_free(LaneSearch *search)
{
    if (search->network->has_rules)
        g_aligned_free(search->limits);
    g_aligned_free(search->stepped);
    g_aligned_free(search->walks);
    ARRAY_FREE(search->walked);
    g_free(search->is_walked);
    g_aligned_free(search->first);
    g_aligned_free(search->second);
    g_aligned_free(search->events);
    g_aligned_free(search->tagged_events);
    extent_fini(&search->own);
    extent_fini(&search->whole);
    g_free(search->nearness);
    g_free(search->guesses);
    g_free(search->held);
    g_free(search->progress);
    g_free(search->contests);
    g_aligned_free(search->arrivals);
    g_aligned_free(search->seated);
    g_free(search->has_seated);
    ruled_candidates_fini(&search->ruled);
    neighbour_search_fini(&search->around);
    cluster_runs_fini(&search->cluster);
    ARRAY_FREE(search->stretches);
    ARRAY_FREE(search->boardings);
    ARRAY_FREE(search->near);
    ARRAY_FREE(search->scanned);
    ARRAY_FREE(search->seated_routes);
    ARRAY_FREE(search->found);
    g_free(search);
}

static void make_own_extent(LaneSearch *search)
{
    const LaneNetwork *network = search->network;
    extent_begin(&search->own, &search->cluster.downstream);
    for (size_t s = 0; s < search->stretches.count; s++) {
        const Stretch *stretch = &search->stretches.at[s];
        const Route *route = &network->timetable->routes.at[stretch->route];
        RouteStopId first = stretch->is_branch ? route->first_stop : search->boardings.at[stretch->first_boarding].at;
        for (RouteStopId at = first + 1; at < route->first_stop + route->stop_count; at++)
            extent_add_exit(&search->own, network->route_stops.at[at].alight_row);
    }
    for (uint32_t source = 0; !network->has_rules && source < search->cluster.source_count; source++)
        extent_add_exit(&search->own, network->sweep.row_of.at[search->cluster.sources[source]]);
    extent_finish(&search->own);
}

/* A few batches sweep a small network sooner than one could pick out their part of it. */
static void choose_extent(LaneSearch *search)
{
    const LaneNetwork *network = search->network;
    /* A side that no first trip reaches is read all the same. */
    for (size_t i = 0; i < search->extent->ruled_exits.count; i++)
        fill_row(search->first + network->rules.alighting.sides.at[search->extent->ruled_exits.at[i]].row, NO_LABEL);
    size_t batches = (search->cluster.runs.count + LANES - 1) / LANES;
    search->extent =
        batches * network->sweep.row_count <= network->sizes.most_whole_rows ? &search->whole : &search->own;
    if (search->extent == &search->own)
        make_own_extent(search);
    else if (search->whole.candidate_rows == 0)
        extent_take_all(&search->whole);
}

void lane_search_run(LaneSearch *search, size_t cluster)
{
    search->found.count = 0;
    memset(search->recent, 0xff, sizeof search->recent);
    cluster_runs_list(&search->cluster, search->network, cluster);
    if (search->cluster.runs.count == 0)
        return;
    KERNEL_PICK(find_stretches)(search);
    choose_extent(search);
    if (search->network->has_rules)
        ruled_candidates_begin_cluster(&search->ruled, &search->cluster.downstream);
    BatchKernel *search_batch = KERNEL_PICK(search_batch);
    for (size_t run = 0; run < search->cluster.runs.count; run += LANES)
        search_batch(search, search->cluster.runs.at + run, MIN(LANES, search->cluster.runs.count - run));
}
