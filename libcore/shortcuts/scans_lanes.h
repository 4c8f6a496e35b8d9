/* The runs of a batch, and the route scans of its two rounds, for batch_kernel.c. */
#pragma once

#include "shortcuts/layer_lanes.h"
#include "shortcuts/riders_lanes.h"

typedef struct {
    Lanes sources, source_rows;
    Lanes starts;     /* when each run is at its source, as a witness label */
    Lanes departures; /* what a candidate's first trip has in its column of departures */
    Lanes reliefs;    /* how much of a buffer a first boarding is spared */
    Lanes witness;
    Label first_start;
    LaneSearch *search;
} Batch;

/* With feeds, a run stands both for riders who change at its source and for riders who set out there and pay no buffer.
 * A witness must serve both: it starts at the departure, and is spared as much buffer as the source has. */
LANES_INLINE Batch batch_of(LaneSearch *search, const Run *runs, size_t run_count)
{
    const LaneNetwork *network = search->network;
    Row sources, rows, departures, reliefs;
    for (size_t lane = 0; lane < LANES; lane++) {
        Run run = runs[MIN(lane, run_count - 1)];
        StopId stop = search->sources[run.source];
        Seconds buffer = network->timetable->buffers.at[stop];
        sources.lane[lane] = (int32_t)run.source;
        rows.lane[lane] = (int32_t)network->sweep.row_of.at[stop];
        departures.lane[lane] = witness_at(&network->scale, run.departure - buffer);
        reliefs.lane[lane] = network->timetable->first_boarding_is_free ? scaled(&network->scale, buffer) : 0;
    }
    return (Batch){lanes_load(&sources),
                   lanes_load(&rows),
                   lanes_add(lanes_load(&departures), lanes_load(&reliefs)),
                   lanes_load(&departures),
                   lanes_load(&reliefs),
                   lanes_splat(network->scale.witness),
                   lanes_least(lanes_load(&departures)),
                   search};
}

LANES_INLINE Lanes arrivals_on_foot(const Batch *batch, RowId row)
{
    return lanes_add(batch->starts, lanes_pick(batch->search->walks.rows[row].lane, batch->sources));
}

LANES_INLINE Mask is_candidate(Lanes labels, Lanes witness)
{
    return lanes_less(lanes_and(labels, witness), witness);
}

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

/* Round 1. A lane is a candidate, for now with tag 0, while it rides the trip that leaves its source at its time. */
LANES_INLINE void scan_stretch(const Batch *batch, const Stretch *stretch, bool has_source)
{
    LaneSearch *search = batch->search;
    const LaneNetwork *network = search->network;
    const Route *route = &network->timetable->routes.at[stretch->route];
    const LaneStop *stops = network->route_stops.at;
    Row *rows = search->first.rows;
    Riders riders = riders_waiting(network->times.at, route->trip_count);
    Lanes tags = batch->witness;
    for (uint32_t b = stretch->first_boarding; b < stretch->boarding_end; b++) {
        RouteStopId at = search->boardings.at[b];
        RouteStopId last =
            b + 1 < stretch->boarding_end ? search->boardings.at[b + 1] : route->first_stop + route->stop_count - 1;
        Seconds buffer = network->timetable->buffers.at[network->timetable->route_stops.at[at].stop];
        Lanes relief = lanes_min(batch->reliefs, lanes_splat(scaled(&network->scale, buffer)));
        Mask gained = riders_board(&riders, stops[at].departures,
                                   lanes_sub(arrivals_on_foot(batch, stops[at].board_row), relief));
        if (has_source) {
            Mask own = mask_and(lanes_equal(batch->source_rows, lanes_splat((int32_t)stops[at].board_row)),
                                lanes_equal(riders_times(&riders, stops[at].departures), batch->departures));
            tags = lanes_select(gained, lanes_select(own, lanes_splat(0), batch->witness), tags);
        }
        while (at++ < last)
            if (has_source)
                alight(batch, rows, &riders, &stops[at], tags,
                       events_at(&riders, route, lanes_splat((int32_t)(at - route->first_stop))));
            else
                alight_witnesses(rows, &riders, &stops[at]);
    }
}

/* Round 2. A lane has the tag of the label that it boarded from. */
LANES_INLINE void scan_route(const Batch *batch, const Route *route, bool may_have_candidates)
{
    const LaneNetwork *network = batch->search->network;
    const LaneStop *stops = network->route_stops.at + route->first_stop;
    const Row *before = batch->search->first.rows;
    Row *rows = batch->search->second.rows;
    Riders riders = riders_waiting(network->times.at, route->trip_count);
    Lanes tags = batch->witness, boarded_at = lanes_splat(0);
    for (int32_t position = 0, last = route->stop_count - 1; position < last; position++) {
        const LaneStop *ahead = &stops[position + STOPS_AHEAD];
        __builtin_prefetch(before + ahead->board_row);
        __builtin_prefetch(rows + ahead->alight_row);
        __builtin_prefetch(riders.times + ahead->departures.first + riders.base);
        Lanes labels = lanes_load(before + stops[position].board_row);
        Mask gained = riders_board(&riders, stops[position].departures, labels);
        if (may_have_candidates) {
            tags = lanes_select(gained, lanes_and(labels, batch->witness), tags);
            boarded_at = lanes_select(gained, lanes_splat(position), boarded_at);
        }
        if (may_have_candidates && mask_any(lanes_less(tags, batch->witness)))
            alight(batch, rows, &riders, &stops[position + 1], tags, events_at(&riders, route, boarded_at));
        else
            alight_witnesses(rows, &riders, &stops[position + 1]);
    }
}
