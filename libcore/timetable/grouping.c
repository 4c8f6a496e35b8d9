/* Groups a list of trips into routes. */
#include "base/scratch.h"
#include "timetable/rule_matching.h"
#include "timetable/timetable.h"

/* A trip tries only so many of its pattern's latest routes, which keeps the grouping linear. */
enum { ROUTES_TO_TRY = 64 };

typedef struct {
    const Call *calls;
    const CallSides *sides; /* per call; NULL if there are no rules */
    uint32_t length, source, bars_bikes;
    uint32_t next; /* the next trip of its route, or NO_ID */
} Trip;

typedef struct {
    uint32_t first, last, count;
} Chain;

static uint32_t allowed_at(const Trip *trip, uint32_t position)
{
    return call_allows(trip->calls, trip->length, position);
}

static int compare_patterns(const Trip *a, const Trip *b)
{
    int order = COMPARE(b->length, a->length);
    for (uint32_t p = 0; order == 0 && p < a->length; p++)
        order = a->calls[p].stop != b->calls[p].stop ? COMPARE(a->calls[p].stop, b->calls[p].stop)
                                                     : COMPARE(allowed_at(a, p), allowed_at(b, p));
    for (uint32_t p = 0; order == 0 && a->sides && p < a->length; p++)
        order = a->sides[p].alighting != b->sides[p].alighting ? COMPARE(a->sides[p].alighting, b->sides[p].alighting)
                                                               : COMPARE(a->sides[p].boarding, b->sides[p].boarding);
    return order != 0 ? order : COMPARE(a->bars_bikes, b->bars_bikes);
}

static int by_pattern_and_time(const void *one, const void *other)
{
    const Trip *a = one, *b = other;
    int order = compare_patterns(a, b);
    for (uint32_t p = 0; order == 0 && p < a->length; p++)
        order = a->calls[p].departure != b->calls[p].departure ? COMPARE(a->calls[p].departure, b->calls[p].departure)
                                                               : COMPARE(a->calls[p].arrival, b->calls[p].arrival);
    return order != 0 ? order : COMPARE(a->source, b->source);
}

static bool stays_behind(const Trip *trip, const Trip *ahead)
{
    for (uint32_t p = 0; p < trip->length; p++)
        if (trip->calls[p].arrival < ahead->calls[p].arrival || trip->calls[p].departure < ahead->calls[p].departure)
            return false;
    return true;
}

static void add_route(Timetable *timetable, const Trip *trips, Chain chain, uint32_t *sources)
{
    const Trip *first = &trips[chain.first];
    RouteId route = (RouteId)timetable->routes.count;
    ARRAY_PUSH(timetable->routes,
               (Route){(RouteStopId)timetable->route_stops.count, timetable->trip_count,
                       (EventId)timetable->arrivals.count, (uint16_t)first->length, (uint16_t)chain.count});
    for (uint32_t p = 0; p < first->length; p++)
        ARRAY_PUSH(timetable->route_stops, (RouteStop){first->calls[p].stop, allowed_at(first, p), route});
    for (uint32_t p = 0; first->sides && p < first->length; p++) {
        ARRAY_PUSH(timetable->rules.alighting.side_of, first->sides[p].alighting);
        ARRAY_PUSH(timetable->rules.boarding.side_of, first->sides[p].boarding);
    }
    if (first->bars_bikes)
        ARRAY_PUSH(timetable->routes_without_bikes, route);
    for (uint32_t t = chain.first; t != NO_ID; t = trips[t].next) {
        sources[timetable->trip_count++] = trips[t].source;
        for (uint32_t p = 0; p < first->length; p++) {
            ARRAY_PUSH(timetable->arrivals, trips[t].calls[p].arrival);
            ARRAY_PUSH(timetable->departures, trips[t].calls[p].departure);
        }
    }
}

/* Splits trips with one pattern, sorted by time, into routes. */
static void add_pattern(Timetable *timetable, Trip *trips, uint32_t count, uint32_t *sources)
{
    g_autofree Chain *chains = SCRATCH_NEW(Chain, count);
    uint32_t chain_count = 0;
    for (uint32_t t = 0; t < count; t++) {
        uint32_t c = chain_count > ROUTES_TO_TRY ? chain_count - ROUTES_TO_TRY : 0;
        while (c < chain_count &&
               (chains[c].count == MAX_TRIPS_PER_ROUTE || !stays_behind(&trips[t], &trips[chains[c].last])))
            c++;
        if (c == chain_count)
            chains[chain_count++].first = t;
        else
            trips[chains[c].last].next = t;
        chains[c].last = t;
        chains[c].count++;
    }
    for (uint32_t c = 0; c < chain_count; c++)
        add_route(timetable, trips, chains[c], sources);
}

static void add_patterns(Timetable *timetable, Trip *trips, uint32_t count, uint32_t *sources)
{
    qsort(trips, count, sizeof *trips, by_pattern_and_time);
    for (uint32_t begin = 0, end = 1; begin < count; begin = end++) {
        while (end < count && compare_patterns(&trips[begin], &trips[end]) == 0)
            end++;
        add_pattern(timetable, trips + begin, end - begin, sources);
    }
}

/* Adds an earlier route again, with its unchanged trips and those of the changed ones that still fit between them.
 * Flags each trip that it takes. */
static void add_route_again(Timetable *timetable, Trip *trips, const Route *route, const uint32_t *successors,
                            bool *is_settled, uint32_t *sources)
{
    const Trip *pattern = &trips[route->first_trip];
    TripId end = route->first_trip + route->trip_count;
    Chain chain = {0};
    for (TripId trip = route->first_trip, fixed = trip; trip < end; trip++) {
        while (fixed < end && (fixed <= trip || successors[fixed] != fixed))
            fixed++;
        uint32_t form = successors[trip];
        if (form == NO_ID || compare_patterns(pattern, &trips[form]) != 0 ||
            (chain.count > 0 && !stays_behind(&trips[form], &trips[chain.last])) ||
            (fixed < end && !stays_behind(&trips[fixed], &trips[form])))
            continue;
        *(chain.count++ > 0 ? &trips[chain.last].next : &chain.first) = form;
        chain.last = form;
        is_settled[form] = true;
    }
    if (chain.count > 0)
        add_route(timetable, trips, chain, sources);
}

/* Returns how many trips are left for new routes, which it moves to the front. */
static uint32_t add_routes_again(Timetable *timetable, Trip *trips, uint32_t count, Succession succession,
                                 uint32_t *sources)
{
    const Timetable *earlier = succession.earlier;
    g_autofree bool *is_settled = SCRATCH_NEW(bool, count);
    for (TripId trip = 0; trip < earlier->trip_count; trip++)
        is_settled[trip] = succession.successors[trip] != trip;
    for (RouteId route = 0; route < earlier->routes.count; route++)
        add_route_again(timetable, trips, &earlier->routes.at[route], succession.successors, is_settled, sources);
    uint32_t left = 0;
    for (uint32_t t = 0; t < count; t++)
        if (!is_settled[t])
            trips[left++] = trips[t];
    return left;
}

static void add_continuations(Timetable *timetable, const TripList *list, const uint32_t *sources)
{
    if (list->continuations.count == 0)
        return;
    g_autofree TripId *trip_of = SCRATCH_NEW(TripId, list->first_call.count);
    for (TripId trip = 0; trip < timetable->trip_count; trip++)
        trip_of[sources[trip]] = trip;
    IdPairs pairs = {0};
    for (size_t i = 0; i < list->continuations.count; i++)
        ARRAY_PUSH(pairs, (IdPair){trip_of[list->continuations.at[i].from], trip_of[list->continuations.at[i].to]});
    lists_from_pairs(&timetable->next_trips, timetable->trip_count, &pairs);
}

void timetable_rebuild(Timetable *timetable, const TripList *list, Succession succession, uint32_t *sources)
{
    *timetable = (Timetable){.first_boarding_is_free = list->first_boarding_is_free};
    for (size_t stop = 0; stop < list->buffers.count; stop++)
        ARRAY_PUSH(timetable->buffers, list->buffers.at[stop]);
    ARRAY_RESIZE(timetable->exit_buffers, list->buffers.count);
    ARRAY_RESERVE(timetable->arrivals, list->calls.count);
    ARRAY_RESERVE(timetable->departures, list->calls.count);

    const uint32_t *first_call = list->first_call.at;
    uint32_t count = list->first_call.count > 0 ? (uint32_t)list->first_call.count - 1 : 0;
    g_autofree Trip *trips = SCRATCH_NEW(Trip, (size_t)count + 1);
    g_autofree CallSides *sides = rules_match(&timetable->rules, list);
    for (uint32_t t = 0; t < count; t++)
        trips[t] = (Trip){.calls = list->calls.at + first_call[t],
                          .sides = sides ? sides + first_call[t] : NULL,
                          .length = first_call[t + 1] - first_call[t],
                          .source = t,
                          .bars_bikes = list->names.count > 0 && list->names.at[t].bars_bikes,
                          .next = NO_ID};
    if (succession.earlier)
        count = add_routes_again(timetable, trips, count, succession, sources);
    add_patterns(timetable, trips, count, sources);
    sides_index(&timetable->rules.alighting);
    sides_index(&timetable->rules.boarding);
    add_continuations(timetable, list, sources);
}

void timetable_build(Timetable *timetable, const TripList *list, uint32_t *sources)
{
    timetable_rebuild(timetable, list, (Succession){0}, sources);
}
