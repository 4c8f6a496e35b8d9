#include "live/changes.h"

#include "base/scratch.h"
#include "live/extra_runs.h"

/* A trip update with the run that it is about, before it is known whether another one outranks it. */
typedef struct {
    const Reading *reading;
    const Rt__Update *update;
    const char *entity_id;
    ScheduledRun run; /* with no timetable for one that is added */
    int64_t start;    /* of a run that keeps no exact times, as the update gives it; else 0 */
    int64_t made_at;
    size_t order;
} Claim;

typedef struct {
    Changes *changes;
    Lookup lookup;
    ARRAY(Message) messages;
    ARRAY(Reading) readings; /* per message */
    ARRAY(Claim) claims;
} Matcher;

static bool is_extra(const Rt__Update *update)
{
    int32_t relationship = update->trip->relationship;
    return relationship == TRIP_ADDED || relationship == TRIP_NEW || relationship == TRIP_DUPLICATED;
}

static bool is_known_relationship(int32_t relationship)
{
    return relationship >= TRIP_SCHEDULED && relationship <= TRIP_NEW && relationship != TRIP_CANCELED + 1;
}

static int64_t stated_start(const Claim *claim)
{
    const Lookup *lookup = claim->reading->lookup;
    Seconds start;
    if (!(lookup->catalog->operations.duties.at[claim->run.trip].flags & RUNS_INEXACTLY) ||
        !start_time_parse(claim->update->trip->start_time, &start))
        return 0;
    return zone_service_start(lookup_zone(lookup, claim->run.trip), claim->run.service_date) + start;
}

static void stake_claim(Matcher *matcher, const Reading *reading, const Rt__Entity *entity)
{
    const Rt__Update *update = entity->update;
    int64_t stamp = stamp_in_seconds(update->timestamp);
    Claim claim = {reading, update, entity->id, .made_at = stamp ? stamp : reading->made_at,
                   .order = matcher->claims.count};
    Verdict failure = update->trip ? UNMATCHED_UNKNOWN_RELATIONSHIP : UNMATCHED_MALFORMED;
    if (!update->trip || !is_known_relationship(update->trip->relationship) ||
        (!is_extra(update) && !identify_run(reading, update, &claim.run, &failure))) {
        tally_add(reading->tally, failure, *update_id(update) ? update_id(update) : entity->id);
        return;
    }
    claim.start = claim.run.timetable ? stated_start(&claim) : 0;
    ARRAY_PUSH(matcher->claims, claim);
}

/* What tells one added run from another. */
typedef struct {
    const char *id, *date, *start;
} ExtraName;

static ExtraName extra_name(const Claim *claim)
{
    const Rt__Trip *trip = claim->update->trip;
    const Rt__TripProperties *copy = trip->relationship == TRIP_DUPLICATED ? claim->update->properties : NULL;
    ExtraName name = copy ? (ExtraName){copy->trip_id, copy->start_date, copy->start_time}
                          : (ExtraName){trip->trip_id, trip->start_date, trip->start_time};
    name.id = is_given(name.id) ? name.id : claim->entity_id;
    return name;
}

static RunName name_of(const ScheduledRun *run)
{
    return (RunName){run->trip, run->service_date, run_start(run)};
}

/* 0 if they claim the same run of the timetable, or add the same one. */
static int compare_subjects(const Claim *a, const Claim *b)
{
    if (a->run.timetable && b->run.timetable) {
        RunName one = name_of(&a->run), other = name_of(&b->run);
        return compare_run_names(&one, &other);
    }
    if (a->run.timetable || b->run.timetable)
        return a->run.timetable ? -1 : 1;
    ExtraName one = extra_name(a), other = extra_name(b);
    int order = COMPARE(a->reading->feed, b->reading->feed);
    order = order ? order : g_strcmp0(one.id, other.id);
    order = order ? order : g_strcmp0(one.date, other.date);
    return order ? order : g_strcmp0(one.start, other.start);
}

/* Among those of one subject, the start that is nearest to the run's comes first, and then the newest update. */
static int by_subject_and_rank(const void *one, const void *other)
{
    const Claim *a = one, *b = other;
    int order = compare_subjects(a, b);
    if (!order && a->start != b->start) {
        int64_t start = run_start(&a->run);
        order = COMPARE(llabs(a->start - start), llabs(b->start - start));
        order = order ? order : COMPARE(a->start, b->start);
    }
    order = order ? order : COMPARE(b->made_at, a->made_at);
    return order ? order : COMPARE(b->order, a->order);
}

LiveRun live_run_as_scheduled(LiveRuns *runs, const ScheduledRun *scheduled)
{
    LiveRun run = {.name = name_of(scheduled),
                   .shown_as = scheduled->trip,
                   .first_call = (uint32_t)runs->calls.count,
                   .call_count = scheduled->at.route->stop_count,
                   .earliest = run_start(scheduled),
                   .latest = run_end(scheduled)};
    for (uint32_t position = 0; position < run.call_count; position++)
        ARRAY_PUSH(runs->calls, live_call_as_scheduled(run_call(scheduled, position), scheduled->midnight));
    return run;
}

static void shift_calls(LiveCall *calls, uint32_t count, int64_t shift)
{
    for (LiveCall *call = calls; call < calls + count; call++) {
        call->arrival = call->scheduled_arrival += shift;
        call->departure = call->scheduled_departure += shift;
    }
}

/* A second vehicle near one run of a headway is a run of its own. */
static Verdict update_run(Changes *changes, const Claim *claim, bool is_second, LiveRun *run)
{
    LiveCall *calls = live_calls_of(&changes->runs, run);
    if (claim->start)
        shift_calls(calls, run->call_count, claim->start - run->name.start);
    if (is_second)
        run->name.start = claim->start;
    predict_calls(claim->reading, claim->update, run->name.trip, calls);
    for (uint32_t position = 0; position < run->call_count; position++) {
        LiveCall plan = live_call_as_scheduled(run_call(&claim->run, position), claim->run.midnight);
        run->differs |= calls[position].arrival != plan.arrival || calls[position].departure != plan.departure ||
                        calls[position].stop != plan.stop || calls[position].allows != plan.allows;
    }
    return live_calls_make_a_ride(calls, run->call_count) ? MATCHED_UPDATED : MATCHED_CANCELLED;
}

/* A replacement that cannot be used still says that the run is not as planned, so neither is offered. */
static Verdict change_run(Changes *changes, const Claim *claim, bool is_second)
{
    int32_t relationship = claim->update->trip->relationship;
    bool is_update = relationship == TRIP_SCHEDULED || relationship == TRIP_UNSCHEDULED;
    if (is_second && !is_update)
        return UNMATCHED_SUPERSEDED;
    LiveRun run = live_run_as_scheduled(&changes->runs, &claim->run), replacement = run;
    Verdict verdict = MATCHED_CANCELLED;
    if (is_update) {
        verdict = update_run(changes, claim, is_second, &run);
    } else if (relationship == TRIP_REPLACEMENT &&
               extra_run_replace(&(ExtraRuns){claim->reading, &changes->catalog, &changes->runs}, claim->update,
                                 &replacement, &verdict)) {
        run = replacement;
        verdict = MATCHED_REPLACED;
    } else {
        run.state = relationship == TRIP_DELETED ? RUN_DELETED : RUN_CANCELLED;
    }
    run.differs |= !is_update;
    ARRAY_PUSH(changes->runs.runs, run);
    return verdict;
}

static Verdict add_run(Changes *changes, const Claim *claim)
{
    bool is_copy = claim->update->trip->relationship == TRIP_DUPLICATED;
    LiveRun run = {.differs = true, .earliest = INT64_MAX, .latest = INT64_MIN};
    Verdict failure;
    if (!(is_copy ? extra_run_duplicate : extra_run_add)(
            &(ExtraRuns){claim->reading, &changes->catalog, &changes->runs}, claim->update, &run, &failure))
        return failure;
    ARRAY_PUSH(changes->runs.runs, run);
    return is_copy ? MATCHED_DUPLICATED : MATCHED_ADDED;
}

static void settle_claims(Matcher *matcher)
{
    ARRAY_SORT(matcher->claims, by_subject_and_rank);
    for (size_t c = 0; c < matcher->claims.count; c++) {
        const Claim *claim = &matcher->claims.at[c];
        bool is_second = claim > matcher->claims.at && compare_subjects(claim - 1, claim) == 0;
        Verdict verdict = is_second && (!claim->start || claim->start == claim[-1].start) ? UNMATCHED_SUPERSEDED
                          : claim->run.timetable ? change_run(matcher->changes, claim, is_second)
                                                 : add_run(matcher->changes, claim);
        tally_add(claim->reading->tally, verdict, update_id(claim->update));
    }
}

static void finish_run(Changes *changes, LiveRun *run)
{
    LiveCall *calls = live_calls_of(&changes->runs, run);
    run->differs |= changes->alerts.has_closures;
    alerts_close_calls(&changes->alerts, &run->name, calls, run->call_count);
    if (run->state == RUN_GOES && !live_calls_make_a_ride(calls, run->call_count)) {
        run->state = RUN_CANCELLED;
        run->differs = true;
    }
    run->earliest = MIN(run->earliest, calls[0].departure);
    run->latest = MAX(run->latest, calls[run->call_count - 1].arrival);
}

static void match_messages(Matcher *matcher)
{
    Changes *changes = matcher->changes;
    for (size_t m = 0; m < matcher->messages.count; m++)
        for (size_t e = 0; e < matcher->messages.at[m].entities.count; e++)
            if (matcher->messages.at[m].entities.at[e]->update)
                stake_claim(matcher, &matcher->readings.at[m], matcher->messages.at[m].entities.at[e]);
    settle_claims(matcher);
    ARRAY_SORT(changes->runs.runs, compare_run_names);
    carry_delays_to_next_trips(&changes->runs, &matcher->lookup);
    ARRAY_SORT(changes->runs.runs, compare_run_names);
    for (size_t m = 0; m < matcher->messages.count; m++)
        for (size_t e = 0; e < matcher->messages.at[m].entities.count; e++)
            if (matcher->messages.at[m].entities.at[e]->alert)
                alerts_add(&changes->alerts, &matcher->readings.at[m], &changes->catalog,
                           matcher->messages.at[m].entities.at[e]);
    alerts_index(&changes->alerts, &changes->catalog, matcher->lookup.zones);
    for (size_t r = 0; r < changes->runs.runs.count; r++)
        finish_run(changes, &changes->runs.runs.at[r]);
}

static bool decode_source(Matcher *matcher, const OverlaySource *source, Tally *tally, Error *error)
{
    Reading reading = {.lookup = &matcher->lookup, .made_at = source->made_at, .tally = tally};
    if (!feed_find(matcher->lookup.catalog, source->feed, &reading.feed, error))
        return true;
    ARRAY_PUSH(matcher->readings, reading);
    ARRAY_RESIZE(matcher->messages, matcher->readings.count);
    Message *message = &matcher->messages.at[matcher->messages.count - 1];
    if (!message_decode(message, source->message.data, source->message.len, error))
        return FAIL_IN(error, "source %s", source->name);
    tally->counts[UNMATCHED_MALFORMED] += message->malformed;
    return true;
}

bool changes_init(Changes *changes, const UltraSnapshot *snapshot, const Overlay *overlay, int64_t now, Tally *tallies,
                  Error *error)
{
    *changes = (Changes){.snapshot = snapshot};
    live_catalog_init(&changes->catalog, &snapshot->catalog);
    g_autofree Tally *unread = SCRATCH_NEW(Tally, 1);
    Matcher matcher = {.changes = changes};
    bool ok = lookup_init(&matcher.lookup, snapshot, error);
    for (size_t s = 0; ok && s < overlay->n_sources; s++)
        ok = source_is_stale(overlay->sources[s], now) ||
             decode_source(&matcher, overlay->sources[s], tallies ? &tallies[s] : unread, error);
    if (ok)
        match_messages(&matcher);
    for (size_t m = 0; m < matcher.messages.count; m++)
        message_fini(&matcher.messages.at[m]);
    ARRAY_FREE(matcher.messages);
    ARRAY_FREE(matcher.readings);
    ARRAY_FREE(matcher.claims);
    lookup_fini(&matcher.lookup);
    return ok;
}

void changes_fini(Changes *changes)
{
    alerts_fini(&changes->alerts);
    ARRAY_FREE(changes->runs.runs);
    ARRAY_FREE(changes->runs.calls);
    live_catalog_fini(&changes->catalog);
}
