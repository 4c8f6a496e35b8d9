/* Which runs go on as which, with their riders on board: by transfer_type 4 and 5, and else by their blocks. */
#include "import/gtfs/schedule.h"

/* The runs of a day, and the continuations so far. */
typedef struct {
    const Schedule *schedule;
    const Runs *runs;
    TripList *trips;
} Finder;

static int compare_handovers(const void *one, const void *other)
{
    const Handover *a = one, *b = other;
    return a->from != b->from ? COMPARE(a->from, b->from) : COMPARE(a->to, b->to);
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
void continuations_prepare(Schedule *schedule)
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
    g_qsort_with_data(schedule->block_trips.at, (int)schedule->block_trips.count, sizeof(CatalogTripId),
                      compare_block_trips, schedule);
}

static int compare_runs(const void *one, const void *other)
{
    const Run *a = one, *b = other;
    return a->service_day != b->service_day ? COMPARE(a->service_day, b->service_day)
           : a->trip != b->trip             ? COMPARE(a->trip, b->trip)
                                            : COMPARE(a->shift, b->shift);
}

/* NULL if it is past the end, or of another trip or service day. */
static const Run *run_if_of(const Runs *runs, size_t index, Run wanted)
{
    const Run *run = index < runs->count ? &runs->at[index] : NULL;
    return run && run->service_day == wanted.service_day && run->trip == wanted.trip ? run : NULL;
}

/* The first run of a trip on a service day with at least so great a shift, or NULL. */
static const Run *find_run(const Runs *runs, Run wanted)
{
    size_t first = 0;
    for (size_t end = runs->count; first < end;) {
        size_t middle = (first + end) / 2;
        if (compare_runs(&runs->at[middle], &wanted) < 0)
            first = middle + 1;
        else
            end = middle;
    }
    return run_if_of(runs, first, wanted);
}

static const Run *first_run(const Runs *runs, int32_t service_day, CatalogTripId trip)
{
    return find_run(runs, (Run){service_day, trip, INT32_MIN});
}

static const Run *next_run(const Runs *runs, const Run *run)
{
    return run_if_of(runs, (size_t)(run - runs->at) + 1, *run);
}

static void join(const Finder *finder, const Run *from, const Run *to, Seconds longest_layover)
{
    if (!from || !to)
        return;
    Seconds layover = first_call_of(finder->schedule, to->trip)->departure + to->shift -
                      (last_call_of(finder->schedule, from->trip)->arrival + from->shift);
    if (layover >= 0 && layover <= longest_layover)
        ARRAY_PUSH(finder->trips->continuations,
                   (Continuation){(TripId)(from - finder->runs->at), (TripId)(to - finder->runs->at)});
}

/* Where trips run at a frequency, a vehicle takes the first departure after it arrives. */
static void join_each_run(const Finder *finder, int32_t service_day, CatalogTripId from, CatalogTripId to)
{
    Seconds gap = last_call_of(finder->schedule, from)->arrival - first_call_of(finder->schedule, to)->departure;
    for (const Run *run = first_run(finder->runs, service_day, from); run; run = next_run(finder->runs, run)) {
        const Run *next = find_run(finder->runs, (Run){service_day, to, run->shift + gap});
        join(finder, run, next == run ? next_run(finder->runs, run) : next, MAX_BLOCK_LAYOVER);
    }
}

static bool share_a_station(const Schedule *schedule, StopId one, StopId other)
{
    return one == other ||
           (schedule->stations.at[one] != NO_ID && schedule->stations.at[one] == schedule->stations.at[other]);
}

/* transfers.txt outranks the block. */
static bool block_goes_on(const Schedule *schedule, CatalogTripId from, CatalogTripId to)
{
    const Template *before = &schedule->templates.at[from], *after = &schedule->templates.at[to];
    return before->block == after->block && !before->stated_next && !after->stated_prev &&
           share_a_station(schedule, last_call_of(schedule, from)->stop, first_call_of(schedule, to)->stop) &&
           !(schedule->handovers.count && bsearch(&(Handover){.from = from, .to = to}, schedule->handovers.at,
                                                  schedule->handovers.count, sizeof(Handover), compare_handovers));
}

/* The runs of a frequency are many vehicles, so their block says only that a ring goes round again. */
static void join_blocks(const Finder *finder, int32_t service_day)
{
    const Schedule *schedule = finder->schedule;
    const Run *previous = NULL;
    for (size_t i = 0; i < schedule->block_trips.count; i++) {
        CatalogTripId trip = schedule->block_trips.at[i];
        if (schedule->templates.at[trip].frequency_count) {
            if (block_goes_on(schedule, trip, trip))
                join_each_run(finder, service_day, trip, trip);
            continue;
        }
        const Run *run = first_run(finder->runs, service_day, trip);
        if (previous && run && block_goes_on(schedule, previous->trip, trip))
            join(finder, previous, run, MAX_BLOCK_LAYOVER);
        previous = run ? run : previous;
    }
}

static void join_handovers(const Finder *finder, int32_t service_day)
{
    const Schedule *schedule = finder->schedule;
    for (size_t i = 0; i < schedule->handovers.count; i++) {
        Handover handover = schedule->handovers.at[i];
        if (!handover.allowed)
            continue;
        /* A next trip that leaves before this one arrives is that of the next service day. */
        bool is_overnight =
            first_call_of(schedule, handover.to)->departure < last_call_of(schedule, handover.from)->arrival;
        if (schedule->templates.at[handover.from].frequency_count ||
            schedule->templates.at[handover.to].frequency_count)
            join_each_run(finder, service_day, handover.from, handover.to);
        else
            join(finder, first_run(finder->runs, service_day, handover.from),
                 first_run(finder->runs, service_day + is_overnight, handover.to), NEVER);
    }
}

void continuations_find(const Schedule *schedule, Runs *runs, TripList *trips)
{
    ARRAY_SORT(*runs, compare_runs);
    Finder finder = {schedule, runs, trips};
    for (size_t i = 0; i < runs->count; i++)
        if (i == 0 || runs->at[i].service_day != runs->at[i - 1].service_day) {
            join_blocks(&finder, runs->at[i].service_day);
            join_handovers(&finder, runs->at[i].service_day);
        }
}
