/* Where, and on which trips, a journey can start. */
#include "query/engine.h"
#include "timetable/columns_lanes.h"

/* Leaves out a stop if every trip that can be caught there can be caught at the stop before or after it too. In the
 * second case, riding to that next stop is no better than walking there, unless it gives a head start. */
void KERNEL(list_boardings)(Search *search)
{
    const StopIndex *stops = &search->slice->stops;
    size_t count = search->slice->timetable.route_stops.count;
    Seconds *leads = search->leads.at + 1;
    leads[-1] = NEVER;
    for (size_t at = 0; at <= count; at += LANES)
        lanes_store(leads + at, lanes_gather(search->first_legs, lanes_load(stops->board_slots.at + at)));
    RouteStopId *chosen = search->chosen.at;
    size_t chosen_count = 0;
    for (size_t first = 0; first < count; first += LANES) {
        Lanes here = lanes_load(leads + first), ridden = lanes_add(here, lanes_load(stops->least_rides.at + first));
        Lanes after = lanes_min(lanes_load(leads + first + 1), lanes_splat(search->direct));
        if (stops->head_starts.count > 0)
            after = lanes_min(lanes_add(after, lanes_load(stops->head_starts.at + first)), lanes_splat(search->direct));
        Lanes latest = lanes_add(lanes_load(leads + first - 1), lanes_load(stops->longest_gaps.at + first));
        Mask useful = mask_and(lanes_less(ridden, after), lanes_at_most(here, latest));
        chosen_count += lanes_pack(chosen + chosen_count, useful, lanes_counting_from(first));
    }
    search->boardings.count = chosen_count;
    for (size_t b = 0; b < chosen_count; b++)
        search->boardings.at[b] = (Boarding){chosen[b], leads[chosen[b]]};
}

void KERNEL(list_first_trips)(Search *search, Seconds from, Seconds until)
{
    const Slice *slice = search->slice;
    for (size_t b = 0; b < search->boardings.count; b++) {
        Boarding boarding = search->boardings.at[b];
        Column column = slice->columns.departures.at[boarding.at];
        const Seconds *times = slice->columns.times.at + column.first;
        uint32_t count = slice->timetable.routes.at[slice->timetable.route_stops.at[boarding.at].route].trip_count;
        Seconds shift = boarding.lead - column.shift;
        for (uint32_t trip = count_earlier(times, count, from + shift); trip < count && times[trip] < until + shift;
             trip++)
            ARRAY_PUSH(search->unsorted_trips, (FirstTrip){boarding, trip, MAX(times[trip] - shift, from)});
    }
}
