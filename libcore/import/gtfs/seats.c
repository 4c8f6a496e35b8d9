/* Staying on board from one trip to the next.
 *
 * Where an ordinary change would do, the pair is only noted, for the journey's legs. Otherwise the first trip gets
 * one more call, and the second one call before its first, at a seat: a stop with no buffer that nothing links to.
 *
 * Pairs take turns at a stop's shared seats, so that their trips still form few routes. A pair holds its seat for one
 * buffer from its arrival, so any other change through that seat is one that the real stop allows as well. Where the
 * real stop allows no change (a ban, or two different stops), or a vehicle splits or joins, the seat is private. */
#include "base/date.h"
#include "base/scratch.h"
#include "import/gtfs/schedule.h"

enum {
    MAX_SHARED_SEATS = 64,  /* per stop */
    RUNS_PER_SLICE = 3,     /* of one trip: yesterday's, today's and tomorrow's */
    BLOCK_LOOK_AHEAD = 256, /* trips of a block, of any service, that may be a trip's next */
};

typedef enum { NO_SEAT, SHARED_SEAT, PRIVATE_SEAT } SeatNeed;

typedef struct {
    StopId stop;
    Seconds arrival, departure;
    StopId origin, destination; /* break ties without the trips' ids, which equal days need not share */
    uint32_t from, to;
    SeatNeed need;
} Pair;

typedef ARRAY(Pair) Pairs;

static Pair make_pair(const Schedule *schedule, const Run *from, const Run *to)
{
    const Call *last = last_call_of(schedule, from->trip), *first = first_call_of(schedule, to->trip);
    Pair pair = {.stop = last->stop,
                 .arrival = last->arrival + from->shift,
                 .departure = first->departure + to->shift,
                 .origin = first_call_of(schedule, from->trip)->stop,
                 .destination = last_call_of(schedule, to->trip)->stop};
    bool is_one_to_one =
        schedule->templates.at[from->trip].stated_next <= 1 && schedule->templates.at[to->trip].stated_prev <= 1;
    if (last->stop != first->stop || !(last->allows & CAN_ALIGHT) || !(first->allows & CAN_BOARD))
        pair.need = PRIVATE_SEAT;
    else if (pair.departure - pair.arrival < schedule->buffers.at[pair.stop])
        pair.need = is_one_to_one ? SHARED_SEAT : PRIVATE_SEAT;
    return pair;
}

static int compare_pairs(const void *one, const void *other)
{
    const Pair *a = one, *b = other;
    return a->stop != b->stop                 ? COMPARE(a->stop, b->stop)
           : a->arrival != b->arrival         ? COMPARE(a->arrival, b->arrival)
           : a->departure != b->departure     ? COMPARE(a->departure, b->departure)
           : a->origin != b->origin           ? COMPARE(a->origin, b->origin)
           : a->destination != b->destination ? COMPARE(a->destination, b->destination)
           : a->from != b->from               ? COMPARE(a->from, b->from)
                                              : COMPARE(a->to, b->to);
}

static int compare_handovers(const void *one, const void *other)
{
    const Handover *a = one, *b = other;
    return a->from != b->from ? COMPARE(a->from, b->from) : COMPARE(a->to, b->to);
}

/* For two trips of one block and service day. transfers.txt outranks the block. */
static bool block_goes_on(const Schedule *schedule, CatalogTripId from, CatalogTripId to)
{
    const Template *before = &schedule->templates.at[from], *after = &schedule->templates.at[to];
    const Call *last = last_call_of(schedule, from), *first = first_call_of(schedule, to);
    return before->block == after->block && before->zone == after->zone && last->stop == first->stop &&
           first->departure >= last->arrival && first->departure - last->arrival <= MAX_BLOCK_LAYOVER &&
           !before->stated_next && !after->stated_prev &&
           !(schedule->handovers.count && bsearch(&(Handover){.from = from, .to = to}, schedule->handovers.at,
                                                  schedule->handovers.count, sizeof(Handover), compare_handovers));
}

/* A stated next trip that leaves before this one arrives is that of the next service day. */
static int32_t days_between(const Schedule *schedule, const Handover *handover)
{
    return first_call_of(schedule, handover->to)->departure < last_call_of(schedule, handover->from)->arrival;
}

static int compare_block_trips(const void *one, const void *other, void *context)
{
    const Schedule *schedule = context;
    CatalogTripId a = *(const CatalogTripId *)one, b = *(const CatalogTripId *)other;
    int order = COMPARE(schedule->templates.at[a].block, schedule->templates.at[b].block);
    order = order ? order : COMPARE(first_call_of(schedule, a)->departure, first_call_of(schedule, b)->departure);
    return order ? order : COMPARE(last_call_of(schedule, a)->arrival, last_call_of(schedule, b)->arrival);
}

/* Of two rows about one pair, the one that forbids wins. */
static void index_handovers(Schedule *schedule)
{
    ARRAY_SORT(schedule->handovers, compare_handovers);
    Handover *handovers = schedule->handovers.at;
    size_t kept = 0;
    for (size_t i = 0; i < schedule->handovers.count; i++) {
        if (kept && compare_handovers(&handovers[kept - 1], &handovers[i]) == 0)
            handovers[kept - 1].allowed &= handovers[i].allowed;
        else
            handovers[kept++] = handovers[i];
    }
    schedule->handovers.count = kept;
    for (size_t i = 0; i < kept; i++) {
        schedule->templates.at[handovers[i].from].stated_next += handovers[i].allowed;
        schedule->templates.at[handovers[i].to].stated_prev += handovers[i].allowed;
    }
}

/* For each trip of a block, the neediest pair that it may form on any date; and every stated pair. */
static void list_possible_pairs(const Schedule *schedule, Pairs *pairs)
{
    const CatalogTripId *trips = schedule->block_trips.at;
    for (size_t i = 0; i < schedule->block_trips.count; i++) {
        Pair neediest = {.stop = NO_ID};
        for (size_t j = i + 1; j < MIN(schedule->block_trips.count, i + BLOCK_LOOK_AHEAD); j++) {
            if (schedule->templates.at[trips[j]].block != schedule->templates.at[trips[i]].block ||
                first_call_of(schedule, trips[j])->departure >
                    last_call_of(schedule, trips[i])->arrival + MAX_BLOCK_LAYOVER)
                break;
            Pair pair = make_pair(schedule, &(Run){.trip = trips[i]}, &(Run){.trip = trips[j]});
            if (block_goes_on(schedule, trips[i], trips[j]) && pair.need >= neediest.need)
                neediest = pair;
        }
        if (neediest.stop != NO_ID)
            ARRAY_PUSH(*pairs, neediest);
    }
    for (size_t i = 0; i < schedule->handovers.count; i++) {
        const Handover *handover = &schedule->handovers.at[i];
        Run next = {.trip = handover->to, .shift = days_between(schedule, handover) * SECONDS_PER_DAY};
        if (handover->allowed)
            ARRAY_PUSH(*pairs, make_pair(schedule, &(Run){.trip = handover->from}, &next));
    }
}

/* A stop gets as many shared seats as pairs arrive within one buffer, on all services together and round the clock. */
static void size_pools(Schedule *schedule, const Pairs *pairs)
{
    Pairs shared = {0};
    for (size_t i = 0; i < pairs->count; i++) {
        Pair pair = pairs->at[i];
        schedule->seat_pools.at[pair.stop].private += pair.need == PRIVATE_SEAT ? RUNS_PER_SLICE : 0;
        for (int day = 0; pair.need == SHARED_SEAT && day < 2; day++) {
            pair.arrival = pair.arrival % SECONDS_PER_DAY + day * SECONDS_PER_DAY;
            ARRAY_PUSH(shared, pair);
        }
    }
    ARRAY_SORT(shared, compare_pairs);
    for (size_t oldest = 0, i = 0; i < shared.count; i++) {
        const Pair *pair = &shared.at[i];
        while (oldest < i && (shared.at[oldest].stop != pair->stop ||
                              shared.at[oldest].arrival + schedule->buffers.at[pair->stop] <= pair->arrival))
            oldest++;
        SeatPool *pool = &schedule->seat_pools.at[pair->stop];
        pool->shared = MAX(pool->shared, (uint32_t)MIN(i - oldest + 1, MAX_SHARED_SEATS));
    }
    ARRAY_FREE(shared);
}

void seats_plan(Feed *feed, Report *report)
{
    Schedule *schedule = feed->schedule;
    Catalog *catalog = &feed->catalog;
    index_handovers(schedule);
    g_qsort_with_data(schedule->block_trips.at, (int)schedule->block_trips.count, sizeof(CatalogTripId),
                      compare_block_trips, schedule);
    catalog->first_seat = (uint32_t)catalog->locations.count;
    ARRAY_RESIZE(schedule->seat_pools, catalog->first_seat);
    Pairs pairs = {0};
    list_possible_pairs(schedule, &pairs);
    size_pools(schedule, &pairs);
    for (size_t i = 0; i < pairs.count; i++)
        report_warn(report, "stay_on_board_counts_as_two_trips", NULL, 0,
                    "riders who stay seated at \"%s\" need no change time, but their journey counts both trips",
                    catalog_text(catalog, catalog->locations.at[pairs.at[i].stop].id));
    ARRAY_FREE(pairs);
    for (StopId stop = 0; stop < catalog->first_seat; stop++) {
        SeatPool *pool = &schedule->seat_pools.at[stop];
        Location seat = catalog->locations.at[stop];
        seat.kind = LOCATION_SEAT;
        seat.parent = stop;
        seat.wheelchair = WHEELCHAIR_YES; /* nobody gets on or off here */
        pool->first = (StopId)catalog->locations.count;
        for (uint32_t i = 0; i < pool->shared + pool->private; i++)
            ARRAY_PUSH(catalog->locations, seat);
    }
    catalog->stop_count = (uint32_t)catalog->locations.count;
    ARRAY_RESIZE(schedule->buffers, catalog->stop_count);
}

static int compare_runs(const void *one, const void *other)
{
    const Run *a = one, *b = other;
    return a->service_day != b->service_day ? COMPARE(a->service_day, b->service_day) : COMPARE(a->trip, b->trip);
}

static const Run *find_run(const Runs *runs, int32_t service_day, CatalogTripId trip)
{
    return bsearch(&(Run){.service_day = service_day, .trip = trip}, runs->at, runs->count, sizeof(Run), compare_runs);
}

static void add_pair(const Schedule *schedule, const Runs *runs, const Run *from, const Run *to, Pairs *pairs)
{
    Pair pair = make_pair(schedule, from, to);
    pair.from = (uint32_t)(from - runs->at);
    pair.to = (uint32_t)(to - runs->at);
    if (from != to && pair.departure >= pair.arrival)
        ARRAY_PUSH(*pairs, pair);
}

static void list_pairs(const Schedule *schedule, const Runs *runs, int32_t service_day, Pairs *pairs)
{
    const Run *previous = NULL;
    for (size_t i = 0; i < schedule->block_trips.count; i++) {
        const Run *run = find_run(runs, service_day, schedule->block_trips.at[i]);
        if (previous && run && block_goes_on(schedule, previous->trip, run->trip))
            add_pair(schedule, runs, previous, run, pairs);
        previous = run ? run : previous;
    }
    for (size_t i = 0; i < schedule->handovers.count; i++) {
        const Handover *handover = &schedule->handovers.at[i];
        const Run *from = find_run(runs, service_day, handover->from);
        const Run *to = find_run(runs, service_day + days_between(schedule, handover), handover->to);
        if (handover->allowed && from && to)
            add_pair(schedule, runs, from, to, pairs);
    }
}

typedef struct {
    Seconds free_from;
    uint32_t arrivals, departures;
} SeatUse;

/* A run calls at one seat at each end. A further pair may join a private seat only as one more branch of a split, or
 * of a join, as it would otherwise connect trips that the feed does not. With no seat, a pair needs a normal change. */
static void take_seat(const Schedule *schedule, const Pair *pair, Runs *runs, SeatUse *uses, uint32_t *private_taken)
{
    StopId *after = &runs->at[pair->from].seat_after, *before = &runs->at[pair->to].seat_before, seat = NO_ID;
    const SeatPool *pool = &schedule->seat_pools.at[pair->stop];
    if (*after != NO_ID || *before != NO_ID) {
        if (*before == NO_ID && uses[*after].arrivals == 1) {
            *before = *after;
            uses[*before].departures++;
        } else if (*after == NO_ID && uses[*before].departures == 1) {
            *after = *before;
            uses[*after].arrivals++;
        }
        return;
    }
    for (StopId shared = pool->first; pair->need == SHARED_SEAT && shared < pool->first + pool->shared; shared++) {
        if (!uses[shared].arrivals || uses[shared].free_from <= pair->arrival) {
            seat = shared;
            break;
        }
    }
    if (seat == NO_ID && private_taken[pair->stop] < pool->private)
        seat = pool->first + pool->shared + private_taken[pair->stop]++;
    if (seat != NO_ID) {
        uses[seat] = (SeatUse){pair->arrival + schedule->buffers.at[pair->stop], 1, 1};
        *after = *before = seat;
    }
}

void seats_assign(const Schedule *schedule, Runs *runs, Day *day)
{
    Pairs pairs = {0};
    for (size_t i = 0; i < runs->count; i++)
        if (!i || runs->at[i].service_day != runs->at[i - 1].service_day)
            list_pairs(schedule, runs, runs->at[i].service_day, &pairs);
    ARRAY_SORT(pairs, compare_pairs);
    g_autofree SeatUse *uses = SCRATCH_NEW(SeatUse, schedule->buffers.count);
    g_autofree uint32_t *private_taken = SCRATCH_NEW(uint32_t, schedule->seat_pools.count);
    for (size_t i = 0; i < pairs.count; i++) {
        if (pairs.at[i].need != NO_SEAT)
            take_seat(schedule, &pairs.at[i], runs, uses, private_taken);
        ARRAY_PUSH(day->continuations, (Continuation){pairs.at[i].from, pairs.at[i].to});
    }
    ARRAY_FREE(pairs);
}
