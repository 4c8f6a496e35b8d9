#include "query/tb_scratch.h"

/* Several times what a search in a metropolis takes. Beyond that, the arrays grow once and stay. */
enum { FIRST_OFFER_COUNT = 1 << 16, FIRST_TRIP_COUNT = 64 };

TbQuery *tb_query_new(void)
{
    TbQuery *query = g_new0(TbQuery, 1);
    climb_init(&query->up);
    climb_init(&query->down);
    tb_reserve_offers(query, FIRST_OFFER_COUNT);
    ARRAY_RESERVE(query->outcomes, FIRST_TRIP_COUNT);
    ARRAY_RESERVE(query->endings, FIRST_TRIP_COUNT);
    ARRAY_RESERVE(query->rides, FIRST_TRIP_COUNT);
    return query;
}

void tb_query_free(TbQuery *query)
{
    if (!query)
        return;
    climb_fini(&query->up);
    climb_fini(&query->down);
    ARRAY_FREE(query->from_origin);
    ARRAY_FREE(query->to_destination);
    ARRAY_FREE(query->ready);
    ARRAY_FREE(query->merged_bounds);
    ARRAY_FREE(query->reached);
    ARRAY_FREE(query->offers.items);
    ARRAY_FREE(query->offers.direct);
    ARRAY_FREE(query->offers.changing);
    ARRAY_FREE(query->segments);
    ARRAY_FREE(query->outcomes);
    ARRAY_FREE(query->endings);
    ARRAY_FREE(query->rides);
    least_walking_fini(&query->least_walking);
    g_free(query);
}

size_t tb_scratch_bytes(const TbQuery *query)
{
    return sizeof *query + climb_bytes(&query->up) + climb_bytes(&query->down) + ARRAY_BYTES(query->from_origin) +
           ARRAY_BYTES(query->to_destination) + ARRAY_BYTES(query->ready) + ARRAY_BYTES(query->merged_bounds) +
           ARRAY_BYTES(query->reached) + ARRAY_BYTES(query->offers.items) + ARRAY_BYTES(query->offers.direct) +
           ARRAY_BYTES(query->offers.changing) + ARRAY_BYTES(query->segments) + ARRAY_BYTES(query->outcomes) +
           ARRAY_BYTES(query->endings) + ARRAY_BYTES(query->rides) + ARRAY_BYTES(query->least_walking.steps);
}

void tb_reserve_offers(TbQuery *query, size_t more)
{
    ARRAY_RESERVE(query->offers.items, query->offers.items.count + more);
    ARRAY_RESERVE(query->offers.direct, query->offers.items.capacity + LANES);
    ARRAY_RESERVE(query->offers.changing, query->offers.items.capacity + LANES);
    ARRAY_RESERVE(query->segments, query->offers.items.capacity);
}

void tb_query_bind(TbQuery *query, const Walks *walks, const Slice *slice)
{
    size_t length = bounds_row_length(&slice->timetable);
    query->walks = walks;
    query->slice = slice;
    ARRAY_RESERVE(query->from_origin, walks_slot_count(walks));
    ARRAY_RESERVE(query->to_destination, walks_slot_count(walks));
    ARRAY_RESERVE(query->ready, length + LANES);
    ARRAY_RESERVE(query->merged_bounds, length);
    ARRAY_RESERVE(query->reached, length);
    tb_reserve_offers(query, 0);
}

/* Bucket-CH in both directions. Returns the direct walk: no longer one matters. */
static Seconds find_first_and_last_transfers(TbQuery *query, const Question *question)
{
    const Walks *walks = query->walks;
    walks_climb_from(walks, &query->up, question->origin);
    walks_climb_to(walks, &query->down, question->destination);
    Seconds direct = climbs_meet(&query->up, &query->down).seconds;
    direct = MIN(direct, question->direct);
    BucketScan *scan = KERNEL_PICK(buckets_scan);
    scan(&walks->to_stops, &query->up, direct, query->from_origin.at, walks_slot_count(walks));
    scan(&walks->from_stops, &query->down, direct, query->to_destination.at, walks_slot_count(walks));
    return direct;
}

Pareto tb_search(TbQuery *query, const Question *question)
{
    query->outcomes.count = query->endings.count = query->offers.items.count = 0;
    Seconds direct = find_first_and_last_transfers(query, question);
    query->departure = question->departure;
    query->best = question->departure + direct;
    if (direct < NEVER) {
        ARRAY_PUSH(query->outcomes, (Outcome){0, query->best});
        ARRAY_PUSH(query->endings, (Ending){NO_ID, NO_ID});
    }
    if (question->destination.anchor_count > 0)
        KERNEL_PICK(tb_rounds)(query, question->destination);
    return (Pareto){query->outcomes.at, query->outcomes.count};
}

/* The position on a ride's trip whose event has a transfer. */
static uint32_t position_of_transfer(const Slice *slice, Ride ride, uint32_t transfer)
{
    const uint32_t *first =
        slice->transfers.first.at + route_event(&slice->timetable.routes.at[ride.route], ride.trip, 0);
    uint32_t position = ride.board + 1;
    while (first[position + 1] <= transfer)
        position++;
    return position;
}

const Ride *tb_rides(TbQuery *query, size_t outcome)
{
    const Timetable *timetable = &query->slice->timetable;
    Ending ending = query->endings.at[outcome];
    ARRAY_RESIZE(query->rides, query->outcomes.at[outcome].trips);
    uint32_t transfer = NO_ID, next = ending.offer;
    for (size_t r = query->rides.count; r-- > 0;) {
        Offer offer = query->offers.items.at[next];
        RouteId route = timetable->route_stops.at[offer.at].route;
        RouteStopId first_stop = timetable->routes.at[route].first_stop;
        Ride ride = {route, offer.trip, offer.at - 1 - first_stop, ending.alight - first_stop};
        if (transfer != NO_ID)
            ride.alight = position_of_transfer(query->slice, ride, transfer);
        query->rides.at[r] = ride;
        transfer = offer.transfer;
        next = offer.parent;
    }
    Errand errand = {query->slice,          query->walks,
                     query->from_origin.at, query->to_destination.at,
                     query->departure,      query->outcomes.at[outcome].arrival};
    least_walking_apply(&query->least_walking, &errand, query->rides.at, query->rides.count);
    return query->rides.at;
}
