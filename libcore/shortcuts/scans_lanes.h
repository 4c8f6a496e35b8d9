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
        search->has_seated[branch.route] |= mask_any(earlier);
    }
}

/* Puts the riders who stayed seated on their trips, and returns their tags. */
LANES_INLINE Lanes take_seats(const Batch *batch, RouteId route, Riders *riders)
{
    const Seated *seated = &batch->search->seated[route];
    batch->search->has_seated[route] = false;
    riders_put(riders, lanes_load(&seated->trips));
    return lanes_load(&seated->tags);
}

/* Round 1. A lane is a candidate, for now with tag 0, while it rides the trip that leaves its source at its time. */
LANES_INLINE void board_first_trip(const Batch *batch, Riders *riders, RouteStopId at, Lanes *tags, bool has_source)
{
    const LaneNetwork *network = batch->search->network;
    const LaneStop *stop = &network->route_stops.at[at];
    Seconds buffer = network->timetable->buffers.at[network->timetable->route_stops.at[at].stop];
    Lanes relief = lanes_min(batch->reliefs, lanes_splat(scaled(&network->scale, buffer)));
    Lanes ready = lanes_sub(arrivals_on_foot(batch, stop->board_row), relief);
    if (!has_source) {
        riders_board(riders, stop->departures, ready);
        return;
    }
    Mask at_source = lanes_equal(batch->source_rows, lanes_splat((int32_t)stop->board_row));
    Mask gained = riders_board(riders, stop->departures, lanes_select(at_source, batch->departures, ready));
    Mask own = mask_and(at_source, lanes_equal(riders_times(riders, stop->departures), batch->departures));
    *tags = lanes_select(gained, lanes_select(own, lanes_splat(0), batch->witness), *tags);
}

/* Finds only who stays seated past the end of a stretch. */
LANES_INLINE void board_stretch(const Batch *batch, const Stretch *stretch)
{
    const LaneNetwork *network = batch->search->network;
    Riders riders = riders_waiting(network->times.at, network->timetable->routes.at[stretch->route].trip_count);
    Lanes tags = batch->witness;
    for (uint32_t b = stretch->first_boarding; b < stretch->boarding_end; b++)
        board_first_trip(batch, &riders, batch->search->boardings.at[b], &tags, true);
    stay_seated(batch, stretch->route, riders_trips(&riders), tags, tags);
}

LANES_INLINE void scan_stretch(const Batch *batch, const Stretch *stretch, bool may_have_candidates)
{
    LaneSearch *search = batch->search;
    const LaneNetwork *network = search->network;
    const Route *route = &network->timetable->routes.at[stretch->route];
    const LaneStop *stops = network->route_stops.at;
    Row *rows = search->first.rows;
    Riders riders = riders_waiting(network->times.at, route->trip_count);
    bool has_seated = may_have_candidates && search->has_seated[stretch->route];
    Lanes tags = has_seated ? take_seats(batch, stretch->route, &riders) : batch->witness;
    RouteStopId at = has_seated ? route->first_stop : search->boardings.at[stretch->first_boarding];
    for (uint32_t b = stretch->first_boarding;; b++) {
        RouteStopId last =
            b < stretch->boarding_end ? search->boardings.at[b] : route->first_stop + route->stop_count - 1;
        while (at < last) {
            at++;
            if (may_have_candidates)
                alight(batch, rows, &riders, &stops[at], tags,
                       events_at(&riders, route, lanes_splat((int32_t)(at - route->first_stop))));
            else
                alight_witnesses(rows, &riders, &stops[at]);
        }
        if (b == stretch->boarding_end)
            return;
        board_first_trip(batch, &riders, at, &tags, may_have_candidates);
    }
}

/* Round 2. A lane has the tag of the label that it boarded from. Like board_stretch, this one alights nowhere. */
LANES_INLINE void board_route(const Batch *batch, RouteId id)
{
    const LaneNetwork *network = batch->search->network;
    const Route *route = &network->timetable->routes.at[id];
    const LaneStop *stops = network->route_stops.at + route->first_stop;
    Riders riders = riders_waiting(network->times.at, route->trip_count);
    Lanes tags = batch->witness, boarded_at = lanes_splat(0);
    for (int32_t position = 0, last = route->stop_count - 1; position < last; position++) {
        Lanes labels = lanes_load(batch->search->first.rows + stops[position].board_row);
        Mask gained = riders_board(&riders, stops[position].departures, labels);
        tags = lanes_select(gained, lanes_and(labels, batch->witness), tags);
        boarded_at = lanes_select(gained, lanes_splat(position), boarded_at);
    }
    stay_seated(batch, id, riders_trips(&riders), tags, events_at(&riders, route, boarded_at));
}

/* Whether a trip that has not ended yet gets anywhere before the limit there. Many routes run only at
 * some hours, and this tells far sooner than a scan. */
LANES_INLINE bool can_gain(const Batch *batch, RouteId id)
{
    const LaneNetwork *network = batch->search->network;
    const Route *route = &network->timetable->routes.at[id];
    const LaneStop *stop = network->route_stops.at + route->first_stop, *last = stop + route->stop_count - 1;
    uint32_t trip = count_earlier(network->times.at + last->arrivals.first, route->trip_count,
                                  batch->first_start - last->arrivals.shift);
    while (trip < route->trip_count && ++stop <= last) {
        Label arrival = network->times.at[stop->arrivals.first + trip] + stop->arrivals.shift;
        if (mask_any(lanes_less(lanes_splat(arrival - network->widest_margin),
                                lanes_load(batch->search->limits + stop->alight_row))))
            return true;
    }
    return false;
}

typedef enum { ONLY_WITNESSES, WITH_CANDIDATES, WITH_SEATED } Load;

LANES_INLINE void scan_route(const Batch *batch, RouteId id, Load load)
{
    const LaneNetwork *network = batch->search->network;
    const Route *route = &network->timetable->routes.at[id];
    const LaneStop *stops = network->route_stops.at + route->first_stop;
    const Row *before = batch->search->first.rows;
    Row *rows = batch->search->second.rows;
    Riders riders = riders_waiting(network->times.at, route->trip_count);
    Lanes tags = load == WITH_SEATED ? take_seats(batch, id, &riders) : batch->witness;
    Lanes boarded_at = lanes_splat(-1);
    for (int32_t position = 0, last = route->stop_count - 1; position < last; position++) {
        const LaneStop *ahead = &stops[position + STOPS_AHEAD];
        __builtin_prefetch(before + ahead->board_row);
        __builtin_prefetch(rows + ahead->alight_row);
        __builtin_prefetch(riders.times + ahead->departures.first + riders.base);
        Lanes labels = lanes_load(before + stops[position].board_row);
        Mask gained = riders_board(&riders, stops[position].departures, labels);
        if (load != ONLY_WITNESSES) {
            tags = lanes_select(gained, lanes_and(labels, batch->witness), tags);
            boarded_at = lanes_select(gained, lanes_splat(position), boarded_at);
        }
        if (load == ONLY_WITNESSES || !mask_any(lanes_less(tags, batch->witness))) {
            alight_witnesses(rows, &riders, &stops[position + 1]);
            continue;
        }
        Lanes events = events_at(&riders, route, boarded_at);
        if (load == WITH_SEATED)
            events = lanes_select(lanes_less(boarded_at, lanes_splat(0)), lanes_load(&batch->search->seated[id].events),
                                  events);
        alight(batch, rows, &riders, &stops[position + 1], tags, events);
    }
}
