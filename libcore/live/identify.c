/* Which of the timetable's runs a trip update is about. */
#include "live/reading.h"

/* What an update says of its run. */
typedef struct {
    const Reading *reading;
    const Rt__Update *update;
    bool has_date, has_start;
    Date date;
    Seconds start;
    const Rt__Call *timed; /* its first call with a time, or NULL */
    int64_t time;          /* that one's, or else the message's */
} Clues;

static Clues clues_of(const Reading *reading, const Rt__Update *update)
{
    Clues clues = {.reading = reading, .update = update, .time = reading->made_at};
    clues.has_date = is_given(update->trip->start_date) && date_parse(update->trip->start_date, &clues.date);
    clues.has_start = start_time_parse(update->trip->start_time, &clues.start);
    for (size_t i = 0; i < update->n_calls && !clues.timed; i++) {
        int64_t time = reading_any_time(reading, update->calls[i]);
        clues.timed = time > 0 && update->calls[i]->relationship == CALL_SCHEDULED ? update->calls[i] : NULL;
        clues.time = clues.timed ? time : clues.time;
    }
    return clues;
}

static void list_candidates(const Clues *clues, CatalogTripId trip, ScheduledRuns *runs)
{
    enum { DAYS_BEFORE = 2 };
    Lookup *lookup = clues->reading->lookup;
    Date date = clues->has_date ? clues->date : zone_date(lookup_zone(lookup, trip), clues->time);
    runs->count = 0;
    for (Date tried = clues->has_date ? date : date - DAYS_BEFORE; tried <= date + !clues->has_date; tried++)
        lookup_runs(lookup, trip, tried, runs);
}

/* NO_ID if the update does not make that plain. */
static uint32_t position_of_timed_call(const Clues *clues, const ScheduledRun *run)
{
    Lookup *lookup = clues->reading->lookup;
    const Details *details = &lookup->catalog->details;
    const uint32_t *sequences = details->sequences.at + details->trips.at[run->trip].first_sequence;
    StopId stop = clues->timed ? lookup_stop(lookup, clues->reading->feed, clues->timed->stop_id) : NO_ID;
    for (uint32_t position = 0; clues->timed && position < run->at.route->stop_count; position++)
        if (clues->timed->has_stop_sequence ? sequences[position] == clues->timed->stop_sequence
                                            : run_call(run, position).stop == stop)
            return position;
    return NO_ID;
}

/* From the time of the clues to the run's at that call, or else to any moment of the run. */
static int64_t distance_in_time(const Clues *clues, const ScheduledRun *run, uint32_t position)
{
    if (position != NO_ID)
        return llabs(run->midnight + run_call(run, position).arrival - clues->time);
    return MAX(MAX(run_start(run) - clues->time, clues->time - run_end(run)), 0);
}

static int64_t distance_from_start(const Clues *clues, const ScheduledRun *run)
{
    GTimeZone *zone = lookup_zone(clues->reading->lookup, run->trip);
    return llabs(run_start(run) - zone_service_start(zone, run->service_date) - clues->start);
}

/* Of the runs that start within `tolerance` of the start time, and are near enough, the one that fits best. */
static const ScheduledRun *best_of(const Clues *clues, const ScheduledRuns *runs, int64_t tolerance)
{
    const ScheduledRun *best = NULL;
    int64_t least = INT64_MAX, least_offset = 0;
    uint32_t position = runs->count > 0 ? position_of_timed_call(clues, runs->at) : NO_ID;
    for (size_t r = 0; r < runs->count; r++) {
        const ScheduledRun *run = &runs->at[r];
        int64_t offset = tolerance < INT64_MAX ? distance_from_start(clues, run) : 0;
        int64_t distance = distance_in_time(clues, run, position);
        if (offset > tolerance || (!clues->has_date && distance > MAX_DELAY))
            continue;
        bool by_start = best && best->service_date == run->service_date && offset != least_offset;
        if (by_start ? offset < least_offset : distance < least) {
            best = run;
            least = distance;
            least_offset = offset;
        }
    }
    return best;
}

/* A trip that runs once a day is known by its date, since feeds put a late start in start_time. */
static bool find_run_of(const Clues *clues, CatalogTripId trip, ScheduledRuns *runs, ScheduledRun *run,
                        Verdict *failure)
{
    enum { LONGEST_HEADWAY = 2 * SECONDS_PER_HOUR };
    uint32_t flags = clues->reading->lookup->catalog->operations.duties.at[trip].flags;
    bool has_many = flags & RUNS_BY_HEADWAY;
    list_candidates(clues, trip, runs);
    int64_t tolerance = !has_many || !clues->has_start ? INT64_MAX : flags & RUNS_INEXACTLY ? LONGEST_HEADWAY : 0;
    const ScheduledRun *best = best_of(clues, runs, tolerance);
    bool is_ambiguous = best && has_many && !clues->has_start && !clues->timed;
    *failure = is_ambiguous ? UNMATCHED_AMBIGUOUS : UNMATCHED_NOT_RUNNING;
    if (best)
        *run = *best;
    return best && !is_ambiguous;
}

static bool find_run_by_line(const Clues *clues, ScheduledRuns *runs, ScheduledRun *run, Verdict *failure)
{
    Lookup *lookup = clues->reading->lookup;
    const Rt__Trip *named = clues->update->trip;
    LineId line = lookup_line(lookup, clues->reading->feed, named->route_id);
    *failure = UNMATCHED_UNKNOWN_TRIP;
    if (line == NO_ID || !clues->has_start)
        return false;
    size_t fits = 0;
    FOR_EACH_IN_LIST (trip, &lookup->trips_of_line, line) {
        uint32_t direction = lookup->catalog->details.trips.at[trip].direction;
        if (named->has_direction_id && direction != ULTRA_DIRECTION_UNKNOWN &&
            direction - ULTRA_DIRECTION_0 != named->direction_id)
            continue;
        list_candidates(clues, trip, runs);
        const ScheduledRun *best = best_of(clues, runs, 0);
        if (!best)
            continue;
        /* With no date, the same start on two days is one run each, of which the nearer is meant. */
        int order = fits == 0 ? -1
                    : best->service_date == run->service_date
                        ? 0
                        : COMPARE(distance_in_time(clues, best, NO_ID), distance_in_time(clues, run, NO_ID));
        fits = order < 0 ? 1 : fits + (order == 0);
        *run = order < 0 ? *best : *run;
    }
    *failure = fits > 1 ? UNMATCHED_AMBIGUOUS : UNMATCHED_UNKNOWN_TRIP;
    return fits == 1;
}

bool identify_run(const Reading *reading, const Rt__Update *update, ScheduledRun *run, Verdict *failure)
{
    Clues clues = clues_of(reading, update);
    CatalogTripId trip = lookup_trip(reading->lookup, reading->feed, update->trip->trip_id);
    ScheduledRuns runs = {0};
    *run = (ScheduledRun){0};
    bool is_found =
        trip != NO_ID ? find_run_of(&clues, trip, &runs, run, failure) : find_run_by_line(&clues, &runs, run, failure);
    ARRAY_FREE(runs);
    return is_found;
}
