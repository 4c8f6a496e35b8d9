#include "query/tb.h"

/* Several times what a search in a metropolis takes. Beyond that, the arrays grow once and stay. */
enum { FIRST_OFFER_COUNT = 1 << 16, FIRST_ROUND_COUNT = 64 };

void tb_reserve_offers(Tb *tb, size_t more)
{
    ARRAY_RESERVE(tb->offers.items, tb->offers.items.count + more);
    ARRAY_RESERVE(tb->offers.direct, tb->offers.items.capacity + LANES);
    ARRAY_RESERVE(tb->offers.changing, tb->offers.items.capacity + LANES);
}

void tb_reserve_picks(Tb *tb, size_t count)
{
    ARRAY_RESERVE(tb->picks, count + LANES);
    ARRAY_RESERVE(tb->pick_parents, tb->picks.capacity);
}

static void tb_bind(void *state, const Search *search)
{
    Tb *tb = state;
    size_t length = bounds_row_length(&search->slice->timetable);
    tb->slice = search->slice;
    tb->offers.items.count = 0;
    tb_reserve_offers(tb, FIRST_OFFER_COUNT);
    tb_reserve_picks(tb, FIRST_OFFER_COUNT);
    ARRAY_RESERVE(tb->segments, FIRST_OFFER_COUNT / 4);
    ARRAY_RESERVE(tb->own_bounds, length);
    ARRAY_RESERVE(tb->labels.items, length);
    ARRAY_RESERVE(tb->labels.bests, FIRST_ROUND_COUNT);
}

static void tb_fini(void *state)
{
    Tb *tb = state;
    round_labels_fini(&tb->labels);
    ARRAY_FREE(tb->own_bounds);
    ARRAY_FREE(tb->offers.items);
    ARRAY_FREE(tb->offers.direct);
    ARRAY_FREE(tb->offers.changing);
    ARRAY_FREE(tb->segments);
    ARRAY_FREE(tb->picks);
    ARRAY_FREE(tb->pick_parents);
}

static size_t tb_bytes(const void *state)
{
    const Tb *tb = state;
    return ARRAY_BYTES(tb->labels.items) + ARRAY_BYTES(tb->own_bounds) + ARRAY_BYTES(tb->offers.items) +
           ARRAY_BYTES(tb->offers.direct) + ARRAY_BYTES(tb->offers.changing) + ARRAY_BYTES(tb->segments) +
           ARRAY_BYTES(tb->picks) + ARRAY_BYTES(tb->pick_parents);
}

/* The position on an offer's trip whose event has a transfer. */
static uint32_t position_of_transfer(const Slice *slice, Offer offer, uint32_t transfer)
{
    const Route *route = &slice->timetable.routes.at[slice->timetable.route_stops.at[offer.at].route];
    const uint32_t *first = slice->transfers.first.at + route_event(route, offer.trip, 0);
    uint32_t position = offer.at - route->first_stop;
    while (first[position + 1] <= transfer)
        position++;
    return position;
}

void tb_add_outcome(Tb *tb, uint32_t trips)
{
    const Timetable *timetable = &tb->slice->timetable;
    round_set_best(&tb->labels, trips, tb->best);
    ThroughRide *rides = search_add_outcome(tb->search, trips, tb->best);
    for (uint32_t r = trips, transfer = NO_ID, next = tb->best_offer; r-- > 0;) {
        Offer last = tb->offers.items.at[next];
        const Route *left = &timetable->routes.at[timetable->route_stops.at[last.at].route];
        Offer boarded = last.transfer == STAYS_SEATED ? tb->offers.items.at[last.parent] : last;
        RouteId route = timetable->route_stops.at[boarded.at].route;
        uint32_t alight =
            transfer == NO_ID ? tb->best_alight - left->first_stop : position_of_transfer(tb->slice, last, transfer);
        rides[r] =
            (ThroughRide){{route, boarded.trip, boarded.at - 1 - timetable->routes.at[route].first_stop, alight, false},
                          last.transfer == STAYS_SEATED ? left->first_trip + last.trip : NO_ID};
        transfer = boarded.transfer;
        next = boarded.parent;
    }
    tb->best_offer = NO_ID;
}

static Tb *begin(Tb *tb, Search *search)
{
    size_t length = bounds_row_length(&tb->slice->timetable);
    tb->search = search;
    memset(round_labels_reset(&tb->labels, length, search->keeps_labels), 0xff, length * sizeof(uint32_t));
    return tb;
}

static void route(void *state, Search *search, Place destination)
{
    KERNEL_PICK(tb_route)(begin(state, search), destination);
}

static void resume(void *state, Search *search, const FirstTrip *trips, size_t count)
{
    (void)search;
    KERNEL_PICK(tb_resume)(state, trips, count);
}

static void reach(void *state, Search *search, uint32_t most_trips, Reach *by_ride)
{
    KERNEL_PICK(tb_reach)(begin(state, search), most_trips, by_ride);
}

const Engine tb_engine = {"tb", sizeof(Tb), tb_bind, tb_fini, tb_bytes, route, resume, reach};
