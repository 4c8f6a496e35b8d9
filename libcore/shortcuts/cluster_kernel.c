/* What all runs of a cluster share: the walks from its stops, and where a first trip is worth boarding. */
#include "shortcuts/layer_lanes.h"

static void walk_from_sources(LaneSearch *search)
{
    const Sweep *sweep = &search->network->sweep;
    layer_reset(&search->walks, sweep);
    for (uint32_t source = 0; source < search->source_count; source++) {
        layer_touch(&search->walks, sweep, sweep->district_of.at[search->sources[source]], RIDDEN_TO);
        search->walks.rows[sweep->row_of.at[search->sources[source]]].lane[source] = 0;
    }
    sweep_up(&search->walks, sweep, ROOT, 0);
    for (PartId district = sweep->first_district; district < sweep_part_count(sweep); district++)
        sweep_down_to(&search->walks, sweep, district, 0);
    /* Whoever changed to the source might be held back at another side, as long as its rules say. */
    const LaneSides *boarding = &search->network->rules.boarding;
    for (size_t s = 0; s < boarding->sides.count; s++) {
        const LaneSide *side = &boarding->sides.at[s];
        lanes_store(search->walks.rows + side->row,
                    lanes_max(lanes_load(search->walks.rows + side->street), lanes_splat(side->delay)));
    }
}

/* Seconds from leaving each source to being ready to board, or NEVER. */
LANES_INLINE Lanes seconds_to_board(const LaneSearch *search, RouteStopId at)
{
    const LaneNetwork *network = search->network;
    Lanes walks = lanes_load(search->walks.rows + network->route_stops.at[at].board_row);
    Seconds buffer = network->timetable->buffers.at[network->timetable->route_stops.at[at].stop];
    Lanes seconds = lanes_add(lanes_shift_right(walks, network->scale.tag_bits), lanes_splat(buffer));
    return lanes_select(lanes_less(walks, lanes_splat(NO_LABEL)), seconds, lanes_splat(NEVER));
}

/* Leaves out a stop if every trip that can be caught there can be caught at the stop before or after it too. That can
 * only lose a witness, which costs a spare shortcut at worst. */
static void add_stretch(LaneSearch *search, RouteId id)
{
    const LaneNetwork *network = search->network;
    const Route *route = &network->timetable->routes.at[id];
    Stretch stretch = {id, (uint32_t)search->boardings.count, .last_start = -1};
    Lanes before = lanes_splat(NEVER), here = seconds_to_board(search, route->first_stop);
    for (RouteStopId at = route->first_stop; at + 1 < route->first_stop + route->stop_count; at++) {
        const LaneStop *stop = &network->route_stops.at[at];
        Lanes after = seconds_to_board(search, at + 1), walks = lanes_load(search->walks.rows + stop->board_row);
        Mask useful = mask_and(lanes_less(lanes_add(here, lanes_splat(network->hops.at[at + 1].least_ride)), after),
                               lanes_at_most(here, lanes_add(before, lanes_splat(network->hops.at[at].longest_gap))));
        const Row *street = search->walks.rows + network->sweep.row_of.at[network->timetable->route_stops.at[at].stop];
        bool is_source = stop->board_row != EMPTY_ROW && mask_any(lanes_equal(lanes_load(street), lanes_splat(0)));
        before = here;
        here = after;
        if (!is_source && !mask_any(useful))
            continue;
        Label last_start = network->times.at[stop->departures.first + route->trip_count - 1] + stop->departures.shift -
                           (is_source ? 0 : lanes_least(walks));
        if (last_start < 0)
            continue;
        ARRAY_PUSH(search->boardings, at);
        stretch.last_start = MAX(stretch.last_start, last_start);
        stretch.has_source |= is_source;
    }
    stretch.boarding_end = (uint32_t)search->boardings.count;
    if (stretch.first_boarding < stretch.boarding_end || network->is_branch.at[id])
        ARRAY_PUSH(search->stretches, stretch);
}

void KERNEL(find_stretches)(LaneSearch *search)
{
    walk_from_sources(search);
    search->stretches.count = search->boardings.count = 0;
    for (RouteId route = 0; route < search->network->timetable->routes.count; route++)
        add_stretch(search, route);
}
