/* The rounds of ULTRA-TB, steered toward the destination.
 *
 * Enqueueing a trip only makes an offer, with lower bounds on its arrival. A round takes its offers in waves, the most
 * promising first, and each wave's new offers are tried on the destination at once. The best arrival then falls early,
 * and most offers are dropped without a look at their trips. */
#include "query/tb.h"
#include "timetable/columns_lanes.h"

/* The first wave takes the offers within so many seconds of the most promising one. Each further wave is twice as wide.
 */
enum { FIRST_WAVE_SECONDS = 480 };

/* How long before their turn the transfers of a segment are fetched. */
enum { SEGMENTS_AHEAD = 24 };

typedef struct {
    uint32_t begin, end;
} Round;

/* The offers of a round whose bounds are in [from, until). */
typedef struct {
    Seconds from, until;
} Wave;

static void choose_bounds(Tb *tb, Place destination)
{
    const Slice *slice = tb->slice;
    /* Any bounds hold for a destination that cannot be reached. */
    VertexId first = destination.anchor_count ? destination.anchors[0].vertex : 0;
    const uint32_t *last = tb->bounds = bounds_toward(&slice->bounds, &slice->timetable, &tb->search->walks, first);
    for (size_t a = 1; a < destination.anchor_count; a++) {
        const uint32_t *row =
            bounds_toward(&slice->bounds, &slice->timetable, &tb->search->walks, destination.anchors[a].vertex);
        if (row == last)
            continue;
        for (size_t at = 0; at <= slice->timetable.route_stops.count; at += LANES)
            lanes_store(tb->own_bounds.at + at, lanes_min_halves(lanes_load(tb->bounds + at), lanes_load(row + at)));
        tb->bounds = tb->own_bounds.at;
        last = row;
    }
}

LANES_INLINE void make_room(Tb *tb, size_t more)
{
    if (tb->offers.items.count + more > tb->offers.items.capacity)
        tb_reserve_offers(tb, more);
}

LANES_INLINE void make_room_to_pick(Tb *tb, size_t count)
{
    if (count + LANES > tb->picks.capacity)
        tb_reserve_picks(tb, count);
}

/* Until its trip is looked up, a first offer's bounds take no waiting into account. */
LANES_INLINE void offer_first_trip(Tb *tb, Boarding boarding, uint32_t trip)
{
    size_t offer = tb->offers.items.count++;
    Seconds arrival = tb->search->departure + boarding.lead + tb->slice->stops.least_rides.at[boarding.at];
    tb->offers.direct.at[offer] = arrival + (Seconds)(tb->bounds[boarding.at + 1] & LOW_HALF);
    tb->offers.changing.at[offer] = arrival + (Seconds)(tb->bounds[boarding.at + 1] >> HALF_BITS);
    tb->offers.items.at[offer] = (Offer){boarding.at + 1, trip, NO_ID, NO_ID};
}

/* Keeps only the offers that could beat the ceiling, which in a probe is few. */
static void board_first_trips(Tb *tb)
{
    const Search *search = tb->search;
    tb->offers.items.count = 0;
    make_room(tb, search->boardings.count);
    const RouteStopId *places = search->boardings.at.at;
    const Seconds *ridden = search->boardings.ridden.at;
    uint32_t *direct = (uint32_t *)tb->offers.direct.at, *changing = (uint32_t *)tb->offers.changing.at;
    make_room_to_pick(tb, search->boardings.count);
    uint32_t *picks = tb->picks.at;
    const uint32_t *bounds = tb->bounds + 1;
    size_t total = search->boardings.count, count = 0;
    for (size_t b = 0; b < total; b++)
        changing[b] = bounds[places[b]];
    Lanes departure = lanes_splat(search->departure), ceiling = lanes_splat(search->departure + search->direct);
    Lanes changing_ceiling = search->most_trips > 1 ? ceiling : lanes_splat(INT32_MIN);
    for (size_t first = 0; first < total; first += LANES) {
        Lanes arrival = lanes_add(lanes_load(ridden + first), departure), both = lanes_load(changing + first);
        Lanes without = lanes_add(arrival, lanes_and(both, lanes_splat(LOW_HALF)));
        Lanes with = lanes_add(arrival, lanes_shift_right(both, HALF_BITS));
        Mask useful = mask_and(mask_or(lanes_less(without, ceiling), lanes_less(with, changing_ceiling)),
                               mask_first((uint32_t)(total - first)));
        lanes_pack(direct + count, useful, without);
        lanes_pack(changing + count, useful, with);
        count += lanes_pack(picks + count, useful, lanes_load(places + first));
    }
    Offer *offers = tb->offers.items.at;
    for (size_t o = 0; o < count; o++)
        offers[o] = (Offer){picks[o] + 1, NO_ID, NO_ID, NO_ID};
    tb->offers.items.count = count;
}

LANES_INLINE EventId event_of(const Tb *tb, const Offer *offer)
{
    EventColumn events = tb->slice->stops.events.at[offer->at];
    return events.first_event + offer->trip * events.stop_count;
}

/* Starts to fetch LANES items, which are seldom in one cache line. */
LANES_INLINE void fetch_lanes(const void *items)
{
    __builtin_prefetch(items);
    __builtin_prefetch((const uint32_t *)items + LANES - 1);
}

/* With no branch in the loops, the misses of all picks overlap. */
LANES_INLINE void fetch_columns(const Tb *tb, size_t picked)
{
    const Slice *slice = tb->slice;
    for (size_t p = 0; p < picked; p++) {
        RouteStopId at = tb->offers.items.at[tb->picks.at[p]].at;
        __builtin_prefetch(slice->stops.board_slots.at + at - 1);
        __builtin_prefetch(slice->timetable.route_stops.at + at);
        __builtin_prefetch(slice->columns.departures.at + at - 1);
    }
    for (size_t p = 0; p < picked; p++) {
        RouteStopId at = tb->offers.items.at[tb->picks.at[p]].at;
        const Seconds *times = slice->columns.times.at + slice->columns.departures.at[at - 1].first;
        uint32_t count = slice->timetable.routes.at[slice->timetable.route_stops.at[at].route].trip_count + LANES;
        for (uint32_t part = 0; part <= 4; part++)
            __builtin_prefetch(times + count * part / 4);
    }
}

/* Finds the earliest trip for a first offer, if there is one, and adds the wait for it to the offer's bounds. */
LANES_INLINE bool has_trip(Tb *tb, uint32_t index)
{
    Offer *offer = &tb->offers.items.at[index];
    if (offer->trip != NO_ID)
        return true;
    const Slice *slice = tb->slice;
    Column column = slice->columns.departures.at[offer->at - 1];
    const Seconds *times = slice->columns.times.at + column.first;
    uint32_t count = slice->timetable.routes.at[slice->timetable.route_stops.at[offer->at].route].trip_count;
    Seconds ready =
        tb->search->departure + tb->search->first_legs[slice->stops.board_slots.at[offer->at - 1]] - column.shift;
    uint32_t trip = count_earlier(times, count, ready);
    offer->trip = trip < count ? trip : NO_ID;
    tb->offers.direct.at[index] = trip < count ? tb->offers.direct.at[index] + times[trip] - ready : INT32_MAX;
    tb->offers.changing.at[index] = trip < count ? tb->offers.changing.at[index] + times[trip] - ready : INT32_MAX;
    return trip < count;
}

/* Keeps the picks that are still in the wave once they have waited for their trips. */
LANES_INLINE size_t look_up_trips(Tb *tb, const Seconds *bounds, size_t picked, Seconds until)
{
    fetch_columns(tb, picked);
    size_t kept = 0;
    for (size_t p = 0; p < picked; p++) {
        uint32_t offer = tb->picks.at[kept] = tb->picks.at[p];
        has_trip(tb, offer);
        kept += bounds[offer] < until;
    }
    return kept;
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

/* Starts to fetch what is read of a segment's stops. A load of lanes waits for all its bytes, also those that it masks.
 */
LANES_INLINE void fetch_stops(const Tb *tb, Segment segment, bool changes)
{
    RouteStopId at = tb->offers.items.at[segment.offer].at;
    fetch_lanes(tb->slice->timetable.arrivals.at + segment.begin);
    fetch_lanes(changes ? tb->slice->transfers.first.at + segment.begin : tb->slice->stops.alight_slots.at + at);
    fetch_lanes(tb->bounds + at);
    __builtin_prefetch(tb->reached + at + LANES - 1);
}

/* Lists a wave's offers in `segments`, and starts to fetch their times. */
LANES_INLINE size_t take_wave(Tb *tb, const Seconds *bounds, Round round, Wave wave)
{
    size_t picked = 0, count = 0;
    make_room_to_pick(tb, round.end - round.begin);
    Lanes from = lanes_splat(wave.from), until = lanes_splat(MIN(wave.until, tb->best));
    for (uint32_t first = round.begin; first < round.end; first += LANES) {
        Lanes keys = lanes_load(bounds + first);
        Mask inside =
            mask_and(mask_and(lanes_at_most(from, keys), lanes_less(keys, until)), mask_first(round.end - first));
        picked += lanes_pack(tb->picks.at + picked, inside, lanes_counting_from(first));
    }
    if (round.begin == 0)
        picked = look_up_trips(tb, bounds, picked, MIN(wave.until, tb->best));
    if (picked > tb->segments.capacity)
        ARRAY_RESERVE(tb->segments, picked);
    const Offer *offers = tb->offers.items.at;
    Segment *segments = tb->segments.at;
    for (size_t p = 0; p < picked; p++) {
        const Offer *offer = &offers[tb->picks.at[p]];
        __builtin_prefetch(tb->slice->stops.events.at + offer->at);
        segments[count].offer = tb->picks.at[p];
        count += offer->trip < (tb->reached[offer->at] & LOW_HALF);
    }
    for (size_t s = 0; s < count; s++) {
        segments[s].begin = event_of(tb, &offers[segments[s].offer]);
        fetch_stops(tb, segments[s], bounds == tb->offers.changing.at);
    }
    return count;
}

/* Rides an offer for as long as it could get to the destination sooner, and walks from each stop. */
LANES_INLINE void ride_to_destination(Tb *tb, Segment segment)
{
    const Slice *slice = tb->slice;
    RouteStopId at = tb->offers.items.at[segment.offer].at;
    const Seconds *times = slice->timetable.arrivals.at + segment.begin;
    for (uint32_t done = 0, left = slice->stops.events.at[at].stops_left; done < left; done += LANES) {
        if (times[done] + (Seconds)(tb->bounds[at + done] & LOW_HALF) >= tb->best)
            return;
        Lanes walks = lanes_gather(tb->search->last_legs, lanes_load(slice->stops.alight_slots.at + at + done));
        Lanes arrivals = lanes_add(lanes_load_first(times + done, left - done), walks);
        Mask sooner = mask_and(lanes_less(arrivals, lanes_splat(tb->best)), mask_first(left - done));
        if (mask_any(sooner)) {
            tb->best = lanes_least(lanes_select(sooner, arrivals, lanes_splat(tb->best)));
            uint32_t lanes = mask_bits(mask_and(sooner, lanes_equal(arrivals, lanes_splat(tb->best))));
            tb->best_offer = segment.offer;
            tb->best_alight = at + done + next_lane(&lanes);
        }
    }
}

static void reach_destination(Tb *tb, Round offers)
{
    for (Wave wave = first_wave(tb->offers.direct.at, offers); wave.from < tb->best; wave = next_wave(wave))
        for (size_t s = 0, count = take_wave(tb, tb->offers.direct.at, offers, wave); s < count; s++)
            ride_to_destination(tb, tb->segments.at[s]);
}

/* Ends a segment where an earlier trip has been scanned, or where a change can no longer help. Marks it as scanned. */
LANES_INLINE uint32_t claim_stops(Tb *tb, Segment segment)
{
    Offer offer = tb->offers.items.at[segment.offer];
    const Seconds *times = tb->slice->timetable.arrivals.at + segment.begin;
    uint32_t *reached = tb->reached + offer.at;
    uint32_t length = 0, left = tb->slice->stops.events.at[offer.at].stops_left;
    Lanes trip = lanes_splat((int32_t)offer.trip),
          both_halves = lanes_or(
              trip, lanes_shift_left(offer.transfer == STAYS_SEATED ? lanes_splat(LOW_HALF) : trip, HALF_BITS));
    for (uint32_t done = 0; done < left; done += LANES) {
        Lanes old = lanes_load(reached + done),
              bounds = lanes_shift_right(lanes_load(tb->bounds + offer.at + done), HALF_BITS);
        Mask fresh = mask_and(lanes_less(trip, lanes_and(old, lanes_splat(LOW_HALF))), mask_first(left - done));
        if (!mask_any(fresh))
            break;
        Lanes claim = lanes_select(fresh, both_halves, lanes_splat(-1));
        for (uint32_t *row = reached + done; row < round_labels_end(&tb->labels); row += tb->labels.length)
            lanes_store(row, lanes_min_halves(lanes_load(row), claim));
        Mask in_time =
            lanes_less(lanes_add(lanes_load_first(times + done, left - done), bounds), lanes_splat(tb->best));
        length += (uint32_t)__builtin_ctz(~mask_bits(mask_and(fresh, in_time)));
    }
    return length;
}

/* Appends to `picks` the transfers of a segment to a trip that is the earliest so far at its stop. */
LANES_INLINE size_t pick_transfers(Tb *tb, Segment segment, size_t picked)
{
    const TripTransfers *transfers = &tb->slice->transfers;
    for (uint32_t first = segment.begin; first < segment.end; first += LANES) {
        Lanes targets = lanes_load_first(transfers->targets.at + first, segment.end - first);
        Lanes trips =
            lanes_and(lanes_load_first(transfers->trips.at + first, segment.end - first), lanes_splat(LOW_HALF));
        Lanes offered = lanes_shift_right(lanes_gather(tb->reached_next, targets), HALF_BITS);
        Mask useful = mask_and(lanes_less(trips, offered), mask_first(segment.end - first));
        lanes_store(tb->pick_parents.at + picked, lanes_splat((int32_t)segment.offer));
        picked += lanes_pack(tb->picks.at + picked, useful, lanes_counting_from(first));
    }
    return picked;
}

/* Makes an offer of each picked transfer whose trip is still the earliest, and could get to the destination sooner. */
LANES_INLINE void offer_transfers(Tb *tb, size_t picked)
{
    const TripTransfers *transfers = &tb->slice->transfers;
    const RouteStopId *targets = transfers->targets.at;
    const uint32_t *trips = transfers->trips.at, *picks = tb->picks.at, *parents = tb->pick_parents.at,
                   *bounds = tb->bounds;
    uint32_t *reached = tb->reached_next, shift = transfers->shift;
    Offer *offers = tb->offers.items.at;
    Seconds *direct = tb->offers.direct.at, *changing = tb->offers.changing.at, origin = transfers->origin,
            best = tb->best;
    size_t count = tb->offers.items.count;
    for (size_t p = 0; p < picked; p++)
        __builtin_prefetch(bounds + targets[picks[p]]);
    for (size_t p = 0; p < picked; p++) {
        uint32_t transfer = picks[p], at = targets[transfer], trip = trips[transfer] & LOW_HALF, bound = bounds[at];
        uint32_t old = reached[at], offered = trip << HALF_BITS | (old & LOW_HALF);
        Seconds arrival = origin + (Seconds)(trips[transfer] >> HALF_BITS << shift);
        reached[at] = MIN(old, offered);
        offers[count] = (Offer){at, trip, parents[p], transfer};
        direct[count] = arrival + (Seconds)(bound & LOW_HALF);
        changing[count] = arrival + (Seconds)(bound >> HALF_BITS);
        count += (offered < old) & (arrival + (Seconds)MIN(bound & LOW_HALF, bound >> HALF_BITS) < best);
    }
    tb->offers.items.count = count;
}

/* Cuts the segments to their stops that are new. */
static size_t claim_segments(Tb *tb, size_t count)
{
    Segment *segments = tb->segments.at;
    size_t kept = 0;
    for (size_t s = 0; s < count; s++) {
        Segment segment = segments[s];
        segment.end = segment.begin + claim_stops(tb, segment);
        segments[kept] = segment;
        kept += segment.begin < segment.end;
    }
    return kept;
}

LANES_INLINE void fetch_transfers(const TripTransfers *transfers, Segment segment)
{
    for (uint32_t t = segment.begin; t < segment.end + LANES; t += LANES) {
        __builtin_prefetch(transfers->targets.at + t);
        __builtin_prefetch(transfers->trips.at + t);
    }
}

static void relax_segments(Tb *tb, size_t count)
{
    const TripTransfers *transfers = &tb->slice->transfers;
    Segment *segments = tb->segments.at;
    size_t kept = 0, transfer_count = 0, picked = 0;
    for (size_t s = 0; s < count; s++) {
        Segment segment = {segments[s].offer, transfers->first.at[segments[s].begin],
                           transfers->first.at[segments[s].end]};
        segments[kept] = segment;
        kept += segment.begin < segment.end;
        transfer_count += segment.end - segment.begin;
    }
    make_room_to_pick(tb, transfer_count);
    for (size_t s = 0; s < kept + SEGMENTS_AHEAD; s++) {
        if (s < kept)
            fetch_transfers(transfers, tb->segments.at[s]);
        if (s >= SEGMENTS_AHEAD)
            picked = pick_transfers(tb, tb->segments.at[s - SEGMENTS_AHEAD], picked);
    }
    make_room(tb, picked);
    offer_transfers(tb, picked);
}

LANES_INLINE Round offers_since(const Tb *tb, size_t begin)
{
    return (Round){(uint32_t)begin, (uint32_t)tb->offers.items.count};
}

LANES_INLINE void offer_branch(Tb *tb, uint32_t parent, Branch branch, uint32_t *reached)
{
    const Slice *slice = tb->slice;
    const Route *route = &slice->timetable.routes.at[branch.route];
    uint32_t trip = (uint32_t)slice->onward.trips.at[branch.first_trip + tb->offers.items.at[parent].trip];
    RouteStopId at = route->first_stop + 1;
    if (trip >= MIN(route->trip_count, reached[at - 1] & LOW_HALF))
        return;
    reached[at - 1] = (reached[at - 1] & ~(uint32_t)LOW_HALF) | trip;
    size_t offer = tb->offers.items.count;
    Seconds arrival = slice->timetable.arrivals.at[route_event(route, trip, 1)];
    tb->offers.items.at[offer] = (Offer){at, trip, parent, STAYS_SEATED};
    tb->offers.direct.at[offer] = arrival + (Seconds)(tb->bounds[at] & LOW_HALF);
    tb->offers.changing.at[offer] = arrival + (Seconds)(tb->bounds[at] >> HALF_BITS);
    tb->offers.items.count += MIN(tb->offers.direct.at[offer], tb->offers.changing.at[offer]) < tb->best;
}

/* Offers the trips that the riders of some offers can stay seated for. `reached` is the row of their round. */
static Round stay_seated(Tb *tb, Round boarded, uint32_t *reached)
{
    const Timetable *timetable = &tb->slice->timetable;
    const Onward *onward = &tb->slice->onward;
    size_t known = tb->offers.items.count;
    for (uint32_t o = boarded.begin; onward->branches.count > 0 && o < boarded.end; o++) {
        if (!has_branches_at(onward, tb->offers.items.at[o].at) ||
            MIN(tb->offers.direct.at[o], tb->offers.changing.at[o]) >= tb->best || !has_trip(tb, o))
            continue;
        RouteId route = timetable->route_stops.at[tb->offers.items.at[o].at].route;
        uint32_t *label = reached + timetable->routes.at[route].first_stop, trip = tb->offers.items.at[o].trip;
        if (trip >= *label >> HALF_BITS)
            continue;
        *label = trip << HALF_BITS | (*label & LOW_HALF);
        make_room(tb, onward->first_branch.at[route + 1] - onward->first_branch.at[route]);
        for (uint32_t b = onward->first_branch.at[route]; b < onward->first_branch.at[route + 1]; b++)
            offer_branch(tb, o, onward->branches.at[b], reached);
    }
    return offers_since(tb, known);
}

/* For the offers that are new in a round. */
LANES_INLINE void try_offers(Tb *tb, Round offers, uint32_t *reached)
{
    reach_destination(tb, offers);
    Round seated = stay_seated(tb, offers, reached);
    if (seated.begin < seated.end)
        reach_destination(tb, seated);
}

LANES_INLINE void choose_rows(Tb *tb, uint32_t trips)
{
    tb->reached_next = round_labels_row(&tb->labels, trips + 1);
    tb->reached = round_labels_row(&tb->labels, trips);
}

/* Starts from the offers of first trips. */
static void run_rounds(Tb *tb)
{
    tb->best = round_best(&tb->labels, 1, tb->search->departure + tb->search->direct);
    tb->best_offer = NO_ID;
    choose_rows(tb, 1);
    try_offers(tb, offers_since(tb, 0), tb->reached);
    Round round = offers_since(tb, 0);
    for (uint32_t trips = 1; round.begin < round.end; trips++, round = offers_since(tb, round.end)) {
        if (tb->best_offer != NO_ID)
            tb_add_outcome(tb, trips);
        if (trips >= tb->search->most_trips)
            return;
        tb->best = round_best(&tb->labels, trips + 1, tb->best);
        choose_rows(tb, trips);
        for (Wave wave = first_wave(tb->offers.changing.at, round); wave.from < tb->best; wave = next_wave(wave)) {
            size_t known = tb->offers.items.count;
            relax_segments(tb, claim_segments(tb, take_wave(tb, tb->offers.changing.at, round, wave)));
            try_offers(tb, offers_since(tb, known), tb->reached_next);
        }
    }
}

void KERNEL(tb_route)(Tb *tb, Place destination)
{
    choose_bounds(tb, destination);
    board_first_trips(tb);
    run_rounds(tb);
}

void KERNEL(tb_resume)(Tb *tb, const FirstTrip *trips, size_t count)
{
    Seconds with_one = round_best(&tb->labels, 1, tb->search->departure + tb->search->direct);
    Seconds with_two = round_best(&tb->labels, 2, with_one);
    tb->offers.items.count = 0;
    make_room(tb, count);
    for (size_t t = 0; t < count; t++) {
        size_t offer = tb->offers.items.count;
        offer_first_trip(tb, trips[t].boarding, trips[t].trip);
        tb->offers.items.count -=
            (tb->offers.direct.at[offer] >= with_one) & (tb->offers.changing.at[offer] >= with_two);
    }
    if (tb->offers.items.count > 0)
        run_rounds(tb);
}

LANES_INLINE void note_arrivals(const Tb *tb, Segment segment, uint32_t trips, Reach *by_ride)
{
    const uint32_t *slots = tb->slice->stops.alight_slots.at + tb->offers.items.at[segment.offer].at;
    const Seconds *arrivals = tb->slice->timetable.arrivals.at;
    Seconds departure = tb->search->departure;
    for (EventId event = segment.begin; event < segment.end; event++, slots++)
        by_ride[*slots] = MIN(by_ride[*slots], reach_of(arrivals[event] - departure, trips));
}

/* With no destination all bounds are zero, and the waves follow the time. */
void KERNEL(tb_reach)(Tb *tb, uint32_t most_trips, Reach *by_ride)
{
    tb->bounds = memset(tb->own_bounds.at, 0, tb->labels.length * sizeof *tb->bounds);
    tb->best = tb->search->departure + tb->search->direct;
    choose_rows(tb, 1);
    board_first_trips(tb);
    stay_seated(tb, offers_since(tb, 0), tb->reached);
    Round round = offers_since(tb, 0);
    for (uint32_t trips = 1; round.begin < round.end; trips++, round = offers_since(tb, round.end))
        for (Wave wave = first_wave(tb->offers.changing.at, round); wave.from < tb->best; wave = next_wave(wave)) {
            size_t count = claim_segments(tb, take_wave(tb, tb->offers.changing.at, round, wave));
            for (size_t s = 0; s < count; s++)
                note_arrivals(tb, tb->segments.at[s], trips, by_ride);
            size_t known = tb->offers.items.count;
            if (trips < most_trips)
                relax_segments(tb, count);
            stay_seated(tb, offers_since(tb, known), tb->reached_next);
        }
}
