/* Where, and on which trips, a journey can start. */
#include "query/engine.h"
#include "timetable/columns_lanes.h"

/* So many route stops are judged at a time, so that their leads stay in the nearest cache. */
enum { STRETCH = 1024 };

/* Single loads are quicker than the CPUs' own gathers. */
LANES_INLINE void look_up_leads(Seconds *restrict leads, const Seconds *first_legs, const uint32_t *slots)
{
#pragma GCC unroll 16
    for (int lane = 0; lane < LANES; lane++)
        leads[lane] = first_legs[slots[lane]];
}

/* Leaves out a stop if every trip that can be caught there can be caught at the stop before or after it too. In the
 * second case, riding to that next stop is no better than walking there, unless it gives a head start. `leads` starts
 * at route stop `begin`, and has one more at each end. */
LANES_INLINE void choose_boardings(Search *search, const Seconds *leads, size_t begin, size_t end)
{
    const StopIndex *stops = &search->slice->stops;
    const Seconds *least_rides = stops->least_rides.at, *longest_gaps = stops->longest_gaps.at;
    const Seconds *head_starts = stops->head_starts.count > 0 ? stops->head_starts.at : NULL;
    RouteStopId *chosen = search->boardings.at.at;
    size_t count = search->boardings.count;
    Lanes direct = lanes_splat(search->direct);
    for (size_t first = begin; first < end; first += LANES) {
        const Seconds *own = leads + (first - begin);
        Lanes here = lanes_load(own), ridden = lanes_add(here, lanes_load(least_rides + first));
        Lanes after = lanes_min(lanes_load(own + 1), direct);
        if (head_starts)
            after = lanes_min(lanes_add(after, lanes_load(head_starts + first)), direct);
        Lanes latest = lanes_add(lanes_load(own - 1), lanes_load(longest_gaps + first));
        Mask useful = mask_and(lanes_less(ridden, after), lanes_at_most(here, latest));
        count += lanes_pack(chosen + count, useful, lanes_counting_from(first));
    }
    Seconds *ridden = search->boardings.ridden.at;
    for (size_t b = search->boardings.count; b < count; b++)
        ridden[b] = leads[chosen[b] - begin] + least_rides[chosen[b]];
    search->boardings.count = count;
}

void KERNEL(list_boardings)(Search *search, const uint32_t *read_next)
{
    const uint32_t *slots = search->slice->stops.board_slots.at;
    const Seconds *first_legs = search->first_legs;
    size_t count = search->slice->timetable.route_stops.count;
    _Alignas(64) Seconds room[LANES + STRETCH + LANES];
    Seconds *leads = room + LANES;
    read_next = read_next ? read_next : slots;
    search->boardings.count = 0;
    for (size_t begin = 0; begin < count; begin += STRETCH) {
        size_t end = MIN(begin + STRETCH, count), at = begin;
        leads[-1] = begin > 0 ? first_legs[slots[begin - 1]] : NEVER;
        for (; at < end; at += LANES) {
            __builtin_prefetch(read_next + at, 0, 2);
            look_up_leads(leads + (at - begin), first_legs, slots + at);
        }
        leads[at - begin] = first_legs[slots[at]];
        choose_boardings(search, leads, begin, end);
    }
}

void KERNEL(list_first_trips)(Search *search, Seconds from, Seconds until)
{
    const Slice *slice = search->slice;
    for (size_t b = 0; b < search->boardings.count; b++) {
        Boarding boarding = search_boarding(search, b);
        Column column = slice->columns.departures.at[boarding.at];
        const Seconds *times = slice->columns.times.at + column.first;
        uint32_t count = slice->timetable.routes.at[slice->timetable.route_stops.at[boarding.at].route].trip_count;
        Seconds shift = boarding.lead - column.shift;
        for (uint32_t trip = count_earlier(times, count, from + shift); trip < count && times[trip] < until + shift;
             trip++)
            ARRAY_PUSH(search->unsorted_trips, (FirstTrip){boarding, trip, MAX(times[trip] - shift, from)});
    }
}
