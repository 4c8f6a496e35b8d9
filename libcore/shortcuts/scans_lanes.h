/* The route scans of a batch's two rounds, for batch_kernel.c. */
#pragma once

#include "shortcuts/batch_lanes.h"
#include "shortcuts/riders_lanes.h"

LANES_INLINE Lanes events_at(const Riders *riders, const Route *route, Lanes positions)
{
    return lanes_add(lanes_mul(riders_trips(riders), lanes_splat(route->stop_count)),
                     lanes_add(positions, lanes_splat((int32_t)route->first_event)));
}

LANES_INLINE void alight_witnesses(Row *rows, const Riders *riders, const LaneStop *stop)
{
    Row *row = rows + stop->alight_row;
    lanes_store(row, lanes_min(lanes_load(row), riders_times(riders, stop->arrivals)));
}

/* Only a strictly earlier time wins, so on a tie the route that was scanned first keeps the stop. */
LANES_INLINE void alight(const Batch *batch, Row *rows, const Riders *riders, const LaneStop *stop, Lanes tags,
                         Lanes events)
{
    Row *row = rows + stop->alight_row, *event_row = batch->search->events + stop->alight_row;
    Lanes arrivals = riders_times(riders, stop->arrivals), old = lanes_load(row);
    Mask earlier = lanes_less(arrivals, old);
    lanes_store(row, lanes_select(earlier, lanes_add(lanes_sub(arrivals, batch->witness), tags), old));
    lanes_store(event_row, lanes_select(earlier, events, lanes_load(event_row)));
}

/* Hands the lanes' trips on a route to its branches. Of two routes that lead to the same trip, the first keeps it. */
LANES_INLINE void stay_seated(const Batch *batch, RouteId route, Lanes trips, Lanes tags, Lanes events)
{
    LaneSearch *search = batch->search;
    const Onward *onward = &search->network->onward;
    for (uint32_t b = onward->first_branch.at[route]; b < onward->first_branch.at[route + 1]; b++) {
        Branch branch = onward->branches.at[b];
        Seated *seated = &search->seated[branch.route];
        if (!search->has_seated[branch.route]) {
            lanes_store(&seated->trips, lanes_splat(search->network->timetable->routes.at[branch.route].trip_count));
            lanes_store(&seated->tags, batch->witness);
        }
        Lanes next = lanes_gather(onward->trips.at + branch.first_trip, trips), old = lanes_load(&seated->trips);
        Mask earlier = lanes_less(next, old);
        lanes_store(&seated->trips, lanes_min(next, old));
        lanes_store(&seated->tags, lanes_select(earlier, tags, lanes_load(&seated->tags)));
        lanes_store(&seated->events, lanes_select(earlier, events, lanes_load(&seated->events)));
        if (!search->has_seated[branch.route] && mask_any(earlier)) {
            search->has_seated[branch.route] = true;
            ARRAY_PUSH(search->seated_routes, branch.route);
        }
    }
}

/* Puts the riders who stayed seated on their trips, and returns their tags. */
LANES_INLINE Lanes take_seats(const Batch *batch, RouteId route, Riders *riders)
{
    const Seated *seated = &batch->search->seated[route];
    riders_put(riders, lanes_load(&seated->trips));
    return lanes_load(&seated->tags);
}

/* Round 1. A lane is a candidate, for now with tag 0, while it rides the trip that leaves its source at its time. */
LANES_INLINE void board_first_trip(const Batch *batch, Riders *riders, const Boarding *boarding, Lanes *tags)
{
    Lanes relief = lanes_min(batch->reliefs, lanes_splat(boarding->buffer));
    Lanes ready = lanes_sub(arrivals_on_foot(batch, boarding->row), relief);
    Mask at_source = lanes_equal(batch->source_rows, lanes_splat((int32_t)boarding->row));
    Mask gained = riders_board(riders, boarding->departures, lanes_select(at_source, batch->departures, ready));
    Lanes tag = batch->witness;
    if (boarding->is_own) {
        Mask own = mask_and(at_source, lanes_equal(riders_times(riders, boarding->departures), batch->departures));
        tag = lanes_select(own, lanes_splat(0), tag);
    }
    *tags = lanes_select(gained, tag, *tags);
}

/* Finds only who stays seated past the end of a stretch. */
LANES_INLINE void board_stretch(const Batch *batch, const Stretch *stretch)
{
    const LaneNetwork *network = batch->search->network;
    Riders riders = riders_waiting(network->times.at, network->timetable->routes.at[stretch->route].trip_count,
                                   &batch->search->guesses[stretch->route].first);
    Lanes tags = batch->witness;
    for (uint32_t b = stretch->first_boarding; b < stretch->boarding_end; b++)
        board_first_trip(batch, &riders, &batch->search->boardings.at[b], &tags);
    stay_seated(batch, stretch->route, riders_trips(&riders), tags, tags);
}

LANES_INLINE void scan_stretch(const Batch *batch, const Stretch *stretch, bool may_have_candidates)
{
    LaneSearch *search = batch->search;
    const LaneNetwork *network = search->network;
    const Route *route = &network->timetable->routes.at[stretch->route];
    const LaneStop *stops = network->route_stops.at;
    Row *rows = search->first;
    Riders riders = riders_waiting(network->times.at, route->trip_count, &search->guesses[stretch->route].first);
    bool has_seated = may_have_candidates && search->has_seated[stretch->route];
    Lanes tags = has_seated ? take_seats(batch, stretch->route, &riders) : batch->witness;
    const Boarding *boardings = search->boardings.at;
    RouteStopId at = has_seated ? route->first_stop : boardings[stretch->first_boarding].at;
    RouteStopId end = route->first_stop + route->stop_count - 1;
    for (uint32_t b = stretch->first_boarding, boarding_end = stretch->boarding_end;; b++) {
        for (RouteStopId last = b < boarding_end ? boardings[b].at : end; at < last;) {
            at++;
            riders_fetch(&riders, stops[at + STOPS_AHEAD].arrivals);
            __builtin_prefetch(rows + stops[at + STOPS_AHEAD].alight_row);
            if (may_have_candidates)
                alight(batch, rows, &riders, &stops[at], tags,
                       events_at(&riders, route, lanes_splat((int32_t)(at - route->first_stop))));
            else
                alight_witnesses(rows, &riders, &stops[at]);
        }
        if (b == boarding_end)
            return;
        board_first_trip(batch, &riders, &boardings[b], &tags);
    }
}

/* Asks the cache for what the scan of a stretch begins with. */
LANES_INLINE void fetch_stretch(const LaneSearch *search, const Stretch *stretch)
{
    const Label *times = search->network->times.at + search->guesses[stretch->route].first;
    for (uint32_t b = stretch->first_boarding; b < stretch->boarding_end; b++) {
        const Boarding *boarding = &search->boardings.at[b];
        __builtin_prefetch(search->walks + boarding->row);
        __builtin_prefetch(times + boarding->departures.first - LANES / 2);
        __builtin_prefetch(times + boarding->departures.first + LANES / 2);
        __builtin_prefetch(search->network->route_stops.at + boarding->at + 1);
    }
}

/* Round 2. A lane has the tag of the label that it boarded from. Like board_stretch, this one alights nowhere. */
LANES_INLINE void board_route(const Batch *batch, RouteId id)
{
    const LaneNetwork *network = batch->search->network;
    const Route *route = &network->timetable->routes.at[id];
    const LaneStop *stops = network->route_stops.at + route->first_stop;
    Riders riders = riders_waiting(network->times.at, route->trip_count, &batch->search->guesses[id].second);
    Lanes tags = batch->witness, boarded_at = lanes_splat(0);
    for (int32_t position = 0, last = route->stop_count - 1; position < last; position++) {
        Lanes labels = lanes_load(batch->search->first + stops[position].board_row);
        Mask gained = riders_board(&riders, stops[position].departures, labels);
        tags = lanes_select(gained, lanes_and(labels, batch->witness), tags);
        boarded_at = lanes_select(gained, lanes_splat(position), boarded_at);
    }
    stay_seated(batch, id, riders_trips(&riders), tags, events_at(&riders, route, boarded_at));
}

/* The first trip of a route that has not ended when the batch starts. */
LANES_INLINE uint32_t first_trip_left(const Batch *batch, RouteId id)
{
    const LaneNetwork *network = batch->search->network;
    const Route *route = &network->timetable->routes.at[id];
    Column last = network->route_stops.at[route->first_stop + route->stop_count - 1].arrivals;
    uint16_t *guess = &batch->search->guesses[id].left;
    *guess = (uint16_t)count_earlier_near(network->times.at + last.first, route->trip_count,
                                          batch->first_start - last.shift, *guess);
    return *guess;
}

/* Whether a trip gets anywhere before the limit there. Many routes run only at
 * some hours, and this tells far sooner than a scan. */
LANES_INLINE bool can_gain(const Batch *batch, RouteId id, uint32_t trip)
{
    const LaneNetwork *network = batch->search->network;
    const Route *route = &network->timetable->routes.at[id];
    const LaneStop *stop = network->route_stops.at + route->first_stop, *last = stop + route->stop_count - 1;
    while (++stop <= last) {
        Label arrival = network->times.at[stop->arrivals.first + trip] + stop->arrivals.shift;
        if (mask_any(lanes_less(lanes_splat(arrival - network->widest_margin),
                                lanes_load(batch->search->limits + stop->alight_row))))
            return true;
    }
    return false;
}

typedef enum { ONLY_WITNESSES, WITH_CANDIDATES, WITH_SEATED } Load;

/* Notes the contests of candidates on the way. */
LANES_INLINE void scan_route(const Batch *batch, RouteId id, Load load)
{
    LaneSearch *search = batch->search;
    const LaneNetwork *network = search->network;
    const Route *route = &network->timetable->routes.at[id];
    const LaneStop *stops = network->route_stops.at + route->first_stop;
    const Row *before = search->first, *limits = search->limits;
    Row *rows = search->second;
    Lanes witness = batch->witness;
    Label to_rank = route_rank(network, id) - network->scale.witness;
    Riders riders = riders_waiting(network->times.at, route->trip_count, &search->guesses[id].second);
    Lanes tags = load == WITH_SEATED ? take_seats(batch, id, &riders) : witness;
    Lanes boarded_at = lanes_splat(-1);
    for (int32_t position = 0, last = route->stop_count - 1; position < last; position++) {
        const LaneStop *ahead = &stops[position + STOPS_AHEAD], *next = &stops[position + 1];
        __builtin_prefetch(before + ahead->board_row);
        __builtin_prefetch(rows + ahead->alight_row);
        riders_fetch(&riders, ahead->departures);
        Lanes labels = lanes_load(before + stops[position].board_row);
        Mask gained = riders_board(&riders, stops[position].departures, labels);
        Lanes ranked = riders_times(&riders, (Column){next->arrivals.first, next->arrivals.shift + to_rank});
        Lanes old = lanes_load(rows + next->alight_row);
        lanes_store(rows + next->alight_row, lanes_min(old, ranked));
        if (load == ONLY_WITNESSES)
            continue;
        tags = lanes_select(gained, lanes_and(labels, witness), tags);
        boarded_at = lanes_select(gained, lanes_splat(position), boarded_at);
        Lanes times = lanes_or(ranked, witness);
        Mask leading =
            mask_and(mask_and(lanes_less(tags, witness), lanes_at_most(ranked, old)),
                     lanes_less(lanes_sub(times, lanes_splat(next->ease)), lanes_load(limits + next->alight_row)));
        if (!mask_any(leading))
            continue;
        Lanes events = events_at(&riders, route, boarded_at);
        if (load == WITH_SEATED)
            events =
                lanes_select(lanes_less(boarded_at, lanes_splat(0)), lanes_load(&search->seated[id].events), events);
        Arrivals *arrivals = &search->arrivals[search->contest_count];
        search->contests[search->contest_count++] =
            (Contest){route->first_stop + (uint32_t)position + 1, mask_bits(leading)};
        lanes_store(&arrivals->labels, lanes_add(lanes_sub(times, witness), tags));
        lanes_store(&arrivals->events, events);
    }
}
