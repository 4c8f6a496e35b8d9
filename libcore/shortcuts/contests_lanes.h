/* Which of a batch's candidates give shortcuts, for batch_kernel.c.
 *
 * Only the routes that candidates ride have been scanned. Those of mere witnesses are scanned when a candidate for a
 * new shortcut has held out so far, and only around the stop that it contests. */
#pragma once

#include "shortcuts/between_lanes.h"
#include "shortcuts/scans_lanes.h"

static void ride_second_trips(const Batch *batch, RouteId route)
{
    LaneSearch *search = batch->search;
    bool has_candidates = search->progress[route] == LISTED;
    search->progress[route] = SCANNED;
    uint32_t trip = first_trip_left(batch, route);
    if (trip == search->network->timetable->routes.at[route].trip_count)
        return;
    settle_route(batch, route);
    search->used_stops += search->network->timetable->routes.at[route].stop_count;
    if (!search->has_seated[route] && !can_gain(batch, route, trip))
        return;
    ARRAY_PUSH(search->scanned, route);
    if (search->has_seated[route])
        scan_route(batch, route, WITH_SEATED);
    else if (has_candidates)
        scan_route(batch, route, WITH_CANDIDATES);
    else
        scan_route(batch, route, ONLY_WITNESSES);
}

/* Those of some lanes in which no witness walks from a neighbour to a stop before a time. */
LANES_INLINE uint32_t outwalk(const Row *rows, const NeighbourList *list, Lanes times, uint32_t lanes)
{
    for (const Neighbour *from = list->at, *end = from + list->count; lanes != 0 && from < end;
         from += NEIGHBOURS_AT_ONCE) {
        Lanes best = lanes_add(lanes_load(rows + from->row), lanes_splat(from->cost));
#pragma GCC unroll 8
        for (int n = 1; n < NEIGHBOURS_AT_ONCE; n++)
            best = lanes_min(best, lanes_add(lanes_load(rows + from[n].row), lanes_splat(from[n].cost)));
        lanes &= mask_bits(lanes_at_most(times, best));
    }
    return lanes;
}

LANES_INLINE Shortcut *recent_place(LaneSearch *search, Shortcut shortcut)
{
    return &search->recent[(shortcut.alight * 31 + shortcut.board) * 0x9e3779b1U >> (32 - RECENT_BITS)];
}

LANES_INLINE Shortcut shortcut_of(const LaneSearch *search, const Arrivals *arrivals, uint32_t lane)
{
    const Row *alighted = &search->tagged_events[arrivals->labels.lane[lane] & search->network->scale.witness];
    return (Shortcut){(EventId)alighted->lane[lane], (EventId)arrivals->events.lane[lane]};
}

LANES_INLINE bool is_known(LaneSearch *search, Shortcut shortcut)
{
    const Shortcut *recent = recent_place(search, shortcut);
    return recent->alight == shortcut.alight && recent->board == shortcut.board;
}

/* Those of some lanes whose shortcut has not been found yet, as far as the search remembers. */
LANES_INLINE uint32_t lanes_with_news(LaneSearch *search, const Arrivals *arrivals, uint32_t lanes)
{
    for (uint32_t left = lanes; left != 0;) {
        uint32_t lane = next_lane(&left);
        lanes ^= (uint32_t)is_known(search, shortcut_of(search, arrivals, lane)) << lane;
    }
    return lanes;
}

static uint32_t unbeaten_lanes(const Batch *batch, RouteStopId at, Lanes ranked, uint32_t lanes)
{
    LaneSearch *search = batch->search;
    const LaneStop *stop = &search->network->route_stops.at[at];
    const NeighbourList *list =
        neighbours_of(search->neighbours, &search->around, search->network->timetable->route_stops.at[at].stop);
    Lanes times = lanes_sub(lanes_sub(ranked, lanes_and(ranked, batch->witness)), lanes_splat(stop->margin));
    lanes = outwalk(search->second, list, times, lanes);
    if (lanes == 0)
        return 0;
    size_t scanned = search->scanned.count;
    for (uint32_t r = 0; r < list->route_count; r++)
        if (search->progress[list->routes[r]] != SCANNED)
            ride_second_trips(batch, list->routes[r]);
    if (search->scanned.count == scanned)
        return lanes;
    lanes &= mask_bits(lanes_at_most(ranked, lanes_load(search->second + stop->alight_row)));
    return outwalk(search->second, list, times, lanes);
}

LANES_INLINE void fetch_neighbours(const LaneSearch *search, RouteStopId at)
{
    StopId stop = search->network->timetable->route_stops.at[at].stop;
    __builtin_prefetch(atomic_load_explicit(&search->neighbours->lists[stop], memory_order_relaxed));
}

/* A candidate that wins one contest gives a shortcut, and needs no more. */
static void decide_contests(const Batch *batch)
{
    LaneSearch *search = batch->search;
    const LaneNetwork *network = search->network;
    Lanes last_tags = batch->witness, last_events = batch->witness;
    uint32_t settled = 0; /* the lanes whose shortcut in the last contest is known */
    for (size_t c = 0; c < search->contest_count; c++) {
        Contest contest = search->contests[c];
        fetch_neighbours(search, search->contests[MIN(c + STOPS_AHEAD, search->contest_count - 1)].at);
        const Arrivals *arrivals = &search->arrivals[c];
        Lanes labels = lanes_load(&arrivals->labels), events = lanes_load(&arrivals->events);
        Lanes tags = lanes_and(labels, batch->witness);
        settled &= mask_bits(mask_and(lanes_equal(tags, last_tags), lanes_equal(events, last_events)));
        last_tags = tags;
        last_events = events;
        uint32_t lanes = contest.lanes & ~settled;
        if (lanes == 0)
            continue;
        Label rank = route_rank(network, network->timetable->route_stops.at[contest.at].route);
        Lanes ranked = lanes_add(lanes_sub(labels, tags), lanes_splat(rank));
        lanes &= mask_bits(
            lanes_at_most(ranked, lanes_load(search->second + network->route_stops.at[contest.at].alight_row)));
        uint32_t news = lanes_with_news(search, arrivals, lanes);
        uint32_t winners = news != 0 ? unbeaten_lanes(batch, contest.at, ranked, news) : 0;
        settled |= (lanes ^ news) | winners;
        while (winners != 0) {
            Shortcut shortcut = shortcut_of(search, arrivals, next_lane(&winners));
            if (!is_known(search, shortcut)) {
                *recent_place(search, shortcut) = shortcut;
                ARRAY_PUSH(search->found, shortcut);
            }
        }
    }
}
