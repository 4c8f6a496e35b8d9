#include "timetable/continuations.h"

/* One of the list's trips, by its ends. */
typedef struct {
    int32_t service_day;
    CatalogTripId trip;
    Seconds departure, arrival;
    StopId first, last;
    TripId listed;
} Run;

typedef struct {
    const Operations *operations;
    ARRAY(Run) runs; /* by service day, trip and time */
    TripList *list;
} Finder;

static int compare_runs(const void *one, const void *other)
{
    const Run *a = one, *b = other;
    return a->service_day != b->service_day ? COMPARE(a->service_day, b->service_day)
           : a->trip != b->trip             ? COMPARE(a->trip, b->trip)
           : a->departure != b->departure   ? COMPARE(a->departure, b->departure)
                                            : COMPARE(a->listed, b->listed);
}

/* NULL if it is past the end, or of another trip or service day. */
static const Run *run_if_of(const Finder *finder, size_t index, const Run *wanted)
{
    const Run *run = index < finder->runs.count ? &finder->runs.at[index] : NULL;
    return run && run->service_day == wanted->service_day && run->trip == wanted->trip ? run : NULL;
}

/* The first run of a trip on a service day that leaves no sooner than `departure`, or NULL. */
static const Run *find_run(const Finder *finder, int32_t service_day, CatalogTripId trip, Seconds departure)
{
    Run wanted = {.service_day = service_day, .trip = trip, .departure = departure};
    size_t first = 0;
    for (size_t end = finder->runs.count; first < end;) {
        size_t middle = (first + end) / 2;
        if (compare_runs(&finder->runs.at[middle], &wanted) < 0)
            first = middle + 1;
        else
            end = middle;
    }
    return run_if_of(finder, first, &wanted);
}

static const Run *first_run(const Finder *finder, int32_t service_day, CatalogTripId trip)
{
    return find_run(finder, service_day, trip, INT32_MIN);
}

static const Run *next_run(const Finder *finder, const Run *run)
{
    return run_if_of(finder, (size_t)(run - finder->runs.at) + 1, run);
}

static void join(const Finder *finder, const Run *from, const Run *to, Seconds longest_layover)
{
    if (from && to && to->departure >= from->arrival && to->departure - from->arrival <= longest_layover)
        ARRAY_PUSH(finder->list->continuations, (Continuation){from->listed, to->listed});
}

/* Where trips run at a frequency, a vehicle takes the first departure of the next trip after it arrives. */
static const Run *run_after(const Finder *finder, const Run *run, CatalogTripId trip)
{
    const Run *next = find_run(finder, run->service_day, trip, run->arrival);
    return next == run ? next_run(finder, run) : next;
}

/* transfers.txt outranks the block. */
static void join_in_block(const Finder *finder, const Run *from, const Run *to)
{
    if (!from || !to)
        return;
    const Operations *operations = finder->operations;
    Duty before = operations->duties.at[from->trip], after = operations->duties.at[to->trip];
    if (before.block == after.block && !(before.flags & NAMES_ITS_NEXT) && !(after.flags & NAMES_ITS_PREVIOUS) &&
        operations_share_a_station(operations, from->last, to->first) &&
        !(operations->handovers.count &&
          bsearch(&(Handover){.from = from->trip, .to = to->trip}, operations->handovers.at,
                  operations->handovers.count, sizeof(Handover), compare_handovers)))
        join(finder, from, to, MAX_BLOCK_LAYOVER);
}

/* The runs of a frequency are many vehicles, so their block says only that a ring goes round again. */
static void join_blocks(const Finder *finder, int32_t service_day)
{
    const Operations *operations = finder->operations;
    const Run *previous = NULL;
    for (size_t i = 0; i < operations->block_trips.count; i++) {
        CatalogTripId trip = operations->block_trips.at[i];
        const Run *run = first_run(finder, service_day, trip);
        if (operations->duties.at[trip].flags & RUNS_BY_HEADWAY) {
            for (; run; run = next_run(finder, run))
                join_in_block(finder, run, run_after(finder, run, trip));
        } else if (run) {
            join_in_block(finder, previous, run);
            previous = run;
        }
    }
}

static void join_handovers(const Finder *finder, int32_t service_day)
{
    const Operations *operations = finder->operations;
    for (size_t i = 0; i < operations->handovers.count; i++) {
        Handover handover = operations->handovers.at[i];
        const Run *run = handover.allowed ? first_run(finder, service_day, handover.from) : NULL;
        if ((operations->duties.at[handover.from].flags | operations->duties.at[handover.to].flags) & RUNS_BY_HEADWAY)
            for (; run; run = next_run(finder, run))
                join(finder, run, run_after(finder, run, handover.to), MAX_BLOCK_LAYOVER);
        else
            join(finder, run, first_run(finder, service_day + (handover.is_overnight != 0), handover.to), NEVER);
    }
}

void continuations_find(const Operations *operations, const DayTrip *runs, const bool *is_gone, TripList *list)
{
    if (operations->block_trips.count == 0 && operations->handovers.count == 0)
        return;
    Finder finder = {.operations = operations, .list = list};
    for (TripId trip = 0; trip < list->names.count; trip++) {
        Call first = list->calls.at[list->first_call.at[trip]],
             last = list->calls.at[list->first_call.at[trip + 1] - 1];
        if (!is_gone || !is_gone[trip])
            ARRAY_PUSH(finder.runs, (Run){runs[trip].service_day, list->names.at[trip].trip, first.departure,
                                          last.arrival, first.stop, last.stop, trip});
    }
    ARRAY_SORT(finder.runs, compare_runs);
    for (size_t i = 0; i < finder.runs.count; i++)
        if (i == 0 || finder.runs.at[i].service_day != finder.runs.at[i - 1].service_day) {
            join_blocks(&finder, finder.runs.at[i].service_day);
            join_handovers(&finder, finder.runs.at[i].service_day);
        }
    ARRAY_FREE(finder.runs);
}
