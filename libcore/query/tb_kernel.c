/* The rounds of ULTRA-TB, steered toward the destination.
 *
 * Enqueueing a trip only makes an offer, with lower bounds on its arrival. A round takes its offers in waves, the most
 * promising first, and each wave's new offers are tried on the destination at once. The best arrival then falls early,
 * and most offers are dropped without a look at their trips. */
#include "query/tb_scratch.h"
#include "timetable/columns_lanes.h"

/* The first wave takes the offers within so many seconds of the most promising one. Each further wave is twice as wide.
 */
enum { FIRST_WAVE_SECONDS = 240 };

typedef struct {
    uint32_t begin, end;
} Round;

/* The offers of a round whose bounds are in [from, until). */
typedef struct {
    Seconds from, until;
} Wave;

static void choose_bounds(TbQuery *query, Place destination)
{
    const Slice *slice = query->slice;
    const uint32_t *last = query->bounds =
        bounds_toward(&slice->bounds, &slice->timetable, query->walks, destination.anchors[0].vertex);
    for (size_t a = 1; a < destination.anchor_count; a++) {
        const uint32_t *row =
            bounds_toward(&slice->bounds, &slice->timetable, query->walks, destination.anchors[a].vertex);
        if (row == last)
            continue;
        for (size_t at = 0; at <= slice->timetable.route_stops.count; at += LANES)
            lanes_store(query->merged_bounds.at + at,
                        lanes_min_halves(lanes_load(query->bounds + at), lanes_load(row + at)));
        query->bounds = query->merged_bounds.at;
        last = row;
    }
}

LANES_INLINE void make_room(TbQuery *query, size_t more)
{
    if (query->offers.items.count + more > query->offers.items.capacity)
        tb_reserve_offers(query, more);
}

LANES_INLINE void set_bounds(TbQuery *query, size_t offer, RouteStopId at, Seconds arrival)
{
    query->offers.direct.at[offer] = arrival + (Seconds)(query->bounds[at] & LOW_HALF);
    query->offers.changing.at[offer] = arrival + (Seconds)(query->bounds[at] >> HALF_BITS);
}

LANES_INLINE Mask may_improve(const TbQuery *query, Lanes arrivals, Lanes bounds)
{
    Lanes least = lanes_min(lanes_and(bounds, lanes_splat(LOW_HALF)), lanes_shift_right(bounds, HALF_BITS));
    return lanes_less(lanes_add(arrivals, least), lanes_splat(query->best));
}

/* Offers a route at each stop but those where every trip that can be caught can be caught at the stop before or after
 * too. In the second case, riding to the next stop is no better than walking there. */
static void board_first_trips(TbQuery *query)
{
    const StopIndex *stops = &query->slice->stops;
    size_t count = query->slice->timetable.route_stops.count;
    Seconds *ready = query->ready.at + 1;
    ready[-1] = NEVER;
    for (size_t at = 0; at <= count; at += LANES) {
        Lanes walks = lanes_gather(query->from_origin.at, lanes_load(stops->board_slots.at + at));
        lanes_store(ready + at, lanes_add(lanes_add(walks, lanes_load(stops->first_buffers.at + at)),
                                          lanes_splat(query->departure)));
        lanes_store(query->reached.at + at, lanes_splat(-1));
    }
    lanes_store(query->reached.at + count, lanes_splat(-1));
    for (size_t first = 0; first < count; first += LANES) {
        Lanes here = lanes_load(ready + first), arrivals = lanes_add(here, lanes_load(stops->least_rides.at + first));
        Lanes latest = lanes_add(lanes_load(ready + first - 1), lanes_load(stops->longest_gaps.at + first));
        Mask useful = mask_and(lanes_less(arrivals, lanes_load(ready + first + 1)), lanes_at_most(here, latest));
        useful = mask_and(mask_and(useful, mask_first((uint32_t)(count - first))),
                          may_improve(query, arrivals, lanes_load(query->bounds + first + 1)));
        make_room(query, LANES);
        for (uint32_t lanes = mask_bits(useful); lanes != 0;) {
            RouteStopId at = (RouteStopId)first + next_lane(&lanes);
            set_bounds(query, query->offers.items.count, at + 1, ready[at] + stops->least_rides.at[at]);
            query->offers.items.at[query->offers.items.count++] = (Offer){at + 1, NO_ID, NO_ID, NO_ID};
        }
    }
}

LANES_INLINE EventId event_of(const TbQuery *query, const Offer *offer)
{
    EventColumn events = query->slice->stops.events.at[offer->at];
    return events.first_event + offer->trip * events.stop_count;
}

/* Finds the earliest trip for a first offer, if there is one. */
LANES_INLINE bool has_trip(TbQuery *query, Offer *offer)
{
    if (offer->trip != NO_ID)
        return true;
    const Slice *slice = query->slice;
    Column column = slice->columns.departures.at[offer->at - 1];
    uint32_t count = slice->timetable.routes.at[slice->timetable.route_stops.at[offer->at].route].trip_count;
    uint32_t trip =
        count_earlier(slice->columns.times.at + column.first, count, query->ready.at[offer->at] - column.shift);
    offer->trip = trip < count ? trip : NO_ID;
    return trip < count;
}

LANES_INLINE Wave first_wave(const Seconds *bounds, Round round)
{
    Lanes least = lanes_splat(INT32_MAX / 4 * 3);
    for (uint32_t o = round.begin; o < round.end; o += LANES)
        least = lanes_select(mask_first(round.end - o), lanes_min(least, lanes_load(bounds + o)), least);
    Seconds from = lanes_least(least);
    return (Wave){from, from + FIRST_WAVE_SECONDS};
}

LANES_INLINE Wave next_wave(Wave wave)
{
    return (Wave){wave.until, (Seconds)MIN(wave.until + 2 * ((int64_t)wave.until - wave.from), INT32_MAX)};
}

/* Lists a wave's offers in `segments`, and starts to fetch their times. */
LANES_INLINE size_t take_wave(TbQuery *query, const Seconds *bounds, Round round, Wave wave)
{
    size_t count = 0;
    Lanes from = lanes_splat(wave.from), until = lanes_splat(MIN(wave.until, query->best));
    for (uint32_t first = round.begin; first < round.end; first += LANES) {
        Lanes keys = lanes_load(bounds + first);
        Mask inside =
            mask_and(mask_and(lanes_at_most(from, keys), lanes_less(keys, until)), mask_first(round.end - first));
        for (uint32_t lanes = mask_bits(inside); lanes != 0;) {
            uint32_t o = first + next_lane(&lanes);
            Offer *offer = &query->offers.items.at[o];
            if (!has_trip(query, offer) || offer->trip >= (query->reached.at[offer->at] & LOW_HALF))
                continue;
            EventId event = event_of(query, offer);
            __builtin_prefetch(query->slice->timetable.arrivals.at + event);
            query->segments.at[count++] = (Segment){o, event, 0};
        }
    }
    return count;
}

/* Rides an offer for as long as it could get to the destination sooner, and walks from each stop. */
LANES_INLINE void ride_to_destination(TbQuery *query, Segment segment)
{
    const Slice *slice = query->slice;
    RouteStopId at = query->offers.items.at[segment.offer].at;
    const Seconds *times = slice->timetable.arrivals.at + segment.begin;
    for (uint32_t done = 0, left = slice->stops.events.at[at].stops_left; done < left; done += LANES) {
        if (times[done] + (Seconds)(query->bounds[at + done] & LOW_HALF) >= query->best)
            return;
        Lanes walks = lanes_gather(query->to_destination.at, lanes_load(slice->stops.alight_slots.at + at + done));
        Lanes arrivals = lanes_add(lanes_load_first(times + done, left - done), walks);
        Mask sooner = mask_and(lanes_less(arrivals, lanes_splat(query->best)), mask_first(left - done));
        if (mask_any(sooner)) {
            query->best = lanes_least(lanes_select(sooner, arrivals, lanes_splat(query->best)));
            uint32_t lanes = mask_bits(mask_and(sooner, lanes_equal(arrivals, lanes_splat(query->best))));
            query->best_ending = (Ending){segment.offer, at + done + next_lane(&lanes)};
        }
    }
}

static void reach_destination(TbQuery *query, Round offers)
{
    for (Wave wave = first_wave(query->offers.direct.at, offers); wave.from < query->best; wave = next_wave(wave))
        for (size_t s = 0, count = take_wave(query, query->offers.direct.at, offers, wave); s < count; s++)
            ride_to_destination(query, query->segments.at[s]);
}

/* Ends a segment where an earlier trip has been scanned, or where a change can no longer help. Marks it as scanned. */
LANES_INLINE uint32_t claim_stops(TbQuery *query, Segment segment)
{
    Offer offer = query->offers.items.at[segment.offer];
    const Seconds *times = query->slice->timetable.arrivals.at + segment.begin;
    uint32_t *reached = query->reached.at + offer.at;
    uint32_t length = 0, left = query->slice->stops.events.at[offer.at].stops_left;
    Lanes trip = lanes_splat((int32_t)offer.trip), both_halves = lanes_or(trip, lanes_shift_left(trip, HALF_BITS));
    for (uint32_t done = 0; done < left; done += LANES) {
        Lanes old = lanes_load(reached + done),
              bounds = lanes_shift_right(lanes_load(query->bounds + offer.at + done), HALF_BITS);
        Mask fresh = mask_and(lanes_less(trip, lanes_and(old, lanes_splat(LOW_HALF))), mask_first(left - done));
        if (!mask_any(fresh))
            break;
        lanes_store(reached + done, lanes_select(fresh, lanes_min_halves(old, both_halves), old));
        Mask in_time =
            lanes_less(lanes_add(lanes_load_first(times + done, left - done), bounds), lanes_splat(query->best));
        length += (uint32_t)__builtin_ctz(~mask_bits(mask_and(fresh, in_time)));
    }
    return length;
}

LANES_INLINE void relax_transfers(TbQuery *query, Segment segment)
{
    const TripTransfers *transfers = &query->slice->transfers;
    make_room(query, segment.end - segment.begin);
    size_t count = query->offers.items.count;
    for (uint32_t first = segment.begin; first < segment.end; first += LANES) {
        Lanes targets = lanes_load_first(transfers->targets.at + first, segment.end - first);
        Lanes coarse_times =
            lanes_shift_right(lanes_load_first(transfers->trips.at + first, segment.end - first), HALF_BITS);
        Lanes arrivals = lanes_add(lanes_shift_left(coarse_times, transfers->shift), lanes_splat(transfers->origin));
        Mask useful = mask_and(may_improve(query, arrivals, lanes_gather(query->bounds, targets)),
                               mask_first(segment.end - first));
        for (uint32_t lanes = mask_bits(useful); lanes != 0;) {
            uint32_t t = first + next_lane(&lanes), trip = transfers->trips.at[t] & LOW_HALF;
            RouteStopId at = transfers->targets.at[t];
            uint32_t old = query->reached.at[at], offered = trip << HALF_BITS | (old & LOW_HALF);
            query->reached.at[at] = MIN(old, offered);
            query->offers.items.at[count] = (Offer){at, trip, segment.offer, t};
            set_bounds(query, count, at,
                       transfers->origin + (Seconds)(transfers->trips.at[t] >> HALF_BITS << transfers->shift));
            count += offered < old;
        }
    }
    query->offers.items.count = count;
}

/* Each loop starts to fetch what the next one reads. */
static void scan_segments(TbQuery *query, size_t count)
{
    const TripTransfers *transfers = &query->slice->transfers;
    Segment *segments = query->segments.at;
    size_t kept = 0;
    for (size_t s = 0; s < count; s++) {
        Segment segment = segments[s];
        segment.end = segment.begin + claim_stops(query, segment);
        __builtin_prefetch(transfers->first.at + segment.begin);
        __builtin_prefetch(transfers->first.at + segment.end);
        segments[kept] = segment;
        kept += segment.begin < segment.end;
    }
    count = kept;
    kept = 0;
    for (size_t s = 0; s < count; s++) {
        Segment segment = {segments[s].offer, transfers->first.at[segments[s].begin],
                           transfers->first.at[segments[s].end]};
        if (segment.begin == segment.end)
            continue;
        __builtin_prefetch(transfers->targets.at + segment.begin);
        __builtin_prefetch(transfers->trips.at + segment.begin);
        segments[kept++] = segment;
    }
    for (size_t s = 0; s < kept; s++)
        relax_transfers(query, query->segments.at[s]);
}

static void end_round(TbQuery *query, uint32_t trips)
{
    if (query->best_ending.offer == NO_ID)
        return;
    ARRAY_PUSH(query->outcomes, (Outcome){trips, query->best});
    ARRAY_PUSH(query->endings, query->best_ending);
    query->best_ending.offer = NO_ID;
}

LANES_INLINE Round offers_since(const TbQuery *query, size_t begin)
{
    return (Round){(uint32_t)begin, (uint32_t)query->offers.items.count};
}

void KERNEL(tb_rounds)(TbQuery *query, Place destination)
{
    query->best_ending.offer = NO_ID;
    choose_bounds(query, destination);
    board_first_trips(query);
    Round round = offers_since(query, 0);
    reach_destination(query, round);
    for (uint32_t trips = 1; round.begin < round.end; trips++, round = offers_since(query, round.end)) {
        end_round(query, trips);
        for (Wave wave = first_wave(query->offers.changing.at, round); wave.from < query->best;
             wave = next_wave(wave)) {
            size_t known = query->offers.items.count;
            scan_segments(query, take_wave(query, query->offers.changing.at, round, wave));
            reach_destination(query, offers_since(query, known));
        }
    }
}
