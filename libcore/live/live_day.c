#include "live/live_day.h"

#include "base/scratch.h"
#include "timetable/continuations.h"

/* A day keeps a run that can be boarded from `begin`, and that starts before `end`. Both are Unix times. */
typedef struct {
    int64_t begin, end;
} DayReach;

/* One step while it is under way. The list starts with the trips of `before`. */
typedef struct {
    const Changes *changes;
    const Day *day;
    const Timetable *before;
    TripList list;
    Indexes successors;  /* per trip of `before`, as Succession has them */
    Indexes forms_of;    /* per trip of the list: that of `before` which it is a form of, or NO_ID */
    ARRAY(DayTrip) runs; /* per trip of the list */
    ARRAY(Seconds) starts;
    bool has_bikes;
} Rewrite;

static DayReach reach_of_day(const UltraSnapshot *snapshot, DayId id)
{
    const Day *day = &snapshot_day_of_kind(snapshot, id.index, id.kind)->day;
    int64_t horizon = snapshot->manifest->horizon_seconds;
    return (DayReach){day->midnight - (id.kind == ARRIVE_BY ? horizon : 0),
                      zone_midnight(snapshot->zone, day->date + 1) + (id.kind == DEPART_AT ? horizon : 0)};
}

static bool may_change_day(const LiveRun *run, DayReach reach)
{
    return run->differs && run->earliest < reach.end && run->latest >= reach.begin;
}

static void hash_run(const Changes *changes, const LiveRun *run, GByteArray *bytes)
{
    const Catalog *catalog = &changes->catalog.catalog;
    const int64_t facts[] = {run->name.trip,
                             run->name.service_date,
                             run->name.start,
                             run->shown_as,
                             run->state,
                             catalog->trips.at[run->shown_as].line,
                             catalog->details.trips.at[run->shown_as].bikes};
    g_byte_array_append(bytes, (const guint8 *)facts, sizeof facts);
    for (const LiveCall *call = live_calls_of(&changes->runs, run), *end = call + run->call_count; call < end; call++) {
        const int64_t ride[] = {call->arrival, call->departure, call->stop, call->allows};
        g_byte_array_append(bytes, (const guint8 *)ride, sizeof ride);
    }
}

/* A run may reach well past the day that has it. */
bool live_day_key(const Changes *changes, DayId id, Digest *key)
{
    const SnapshotDay *day = snapshot_day_of_kind(changes->snapshot, id.index, id.kind);
    DayReach reach = reach_of_day(changes->snapshot, id);
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    TimeSpan span = changes->alerts.has_closures ? timetable_span(&day->timetable) : (TimeSpan){0};
    alerts_hash_closures(&changes->alerts, day->day.midnight + span.first, day->day.midnight + span.last, bytes);
    for (size_t r = 0; r < changes->runs.runs.count; r++)
        if (may_change_day(&changes->runs.runs.at[r], reach))
            hash_run(changes, &changes->runs.runs.at[r], bytes);
    *key = digest_of_format("%s %zu %d %s", changes->snapshot->id, id.index, id.kind,
                            digest_of(bytes->data, bytes->len).hex);
    return bytes->len > 0;
}

static void name_trip(Rewrite *rewrite, DayTrip run, Seconds start, TripId form_of)
{
    const Catalog *catalog = &rewrite->changes->catalog.catalog;
    ARRAY_PUSH(rewrite->list.names,
               (TripNames){catalog->trips.at[run.trip].line, live_catalog_name_of(&rewrite->changes->catalog, run.trip),
                           rewrite->has_bikes && catalog->details.trips.at[run.trip].bikes == ULTRA_BIKES_NO});
    ARRAY_PUSH(rewrite->runs, run);
    ARRAY_PUSH(rewrite->starts, start);
    ARRAY_PUSH(rewrite->forms_of, form_of);
}

static void rewrite_init(Rewrite *rewrite, const Changes *changes, const Day *day, const Timetable *before)
{
    *rewrite = (Rewrite){.changes = changes, .day = day, .before = before, .list.first_boarding_is_free = 1};
    for (size_t p = 0; p < changes->snapshot->profiles.count; p++)
        rewrite->has_bikes |= profile_takes_bike(&changes->snapshot->profiles.at[p]);
    timetable_list_calls(before, &rewrite->list);
    for (TripId trip = 0; trip < before->trip_count; trip++) {
        ARRAY_PUSH(rewrite->successors, trip);
        name_trip(rewrite, day->trips.at[trip], rewrite->list.calls.at[rewrite->list.first_call.at[trip]].departure,
                  trip);
    }
}

static RunName name_of_trip(const Rewrite *rewrite, TripId trip)
{
    DayTrip run = rewrite->runs.at[trip];
    return (RunName){run.trip, rewrite->day->date + run.service_day, rewrite->day->midnight + rewrite->starts.at[trip]};
}

static bool has_calls(const TripList *list, TripId trip, const Call *calls, uint32_t count)
{
    const Call *own = list->calls.at + list->first_call.at[trip];
    bool is_equal = list->first_call.at[trip + 1] - list->first_call.at[trip] == count;
    for (uint32_t p = 0; is_equal && p < count; p++)
        is_equal = own[p].stop == calls[p].stop && own[p].arrival == calls[p].arrival &&
                   own[p].departure == calls[p].departure && own[p].allows == call_allows(calls, count, p);
    return is_equal;
}

/* Appends a run, as the new form of `old` unless that is NO_ID. A form that differs in nothing is dropped again. */
static void add_form(Rewrite *rewrite, const LiveRun *run, const LiveCall *calls, TripId old)
{
    TripList *list = &rewrite->list;
    size_t first = list->calls.count;
    int64_t midnight = rewrite->day->midnight;
    for (const LiveCall *call = calls; call < calls + run->call_count; call++)
        ARRAY_PUSH(list->calls, (Call){call->stop, (Seconds)(call->arrival - midnight),
                                       (Seconds)(call->departure - midnight), call->allows});
    if (old != NO_ID && run->shown_as == run->name.trip &&
        has_calls(list, old, list->calls.at + first, run->call_count)) {
        list->calls.count = first;
        return;
    }
    if (old != NO_ID)
        rewrite->successors.at[old] = (uint32_t)list->names.count;
    ARRAY_PUSH(list->first_call, (uint32_t)list->calls.count);
    name_trip(rewrite,
              (DayTrip){.trip = run->shown_as, .service_day = (int16_t)(run->name.service_date - rewrite->day->date)},
              (Seconds)(run->name.start - midnight), old);
}

static void build_version(Rewrite *rewrite, const bool *is_gone, DayVersion *version)
{
    const Operations *operations = &rewrite->changes->catalog.catalog.operations;
    continuations_find(operations, rewrite->runs.at, is_gone, &rewrite->list);
    operations_add_changes(operations, (Seconds)rewrite->changes->snapshot->manifest->change_seconds, &rewrite->list);
    g_autofree uint32_t *sources = SCRATCH_NEW(uint32_t, rewrite->runs.count);
    timetable_rebuild(&version->timetable, &rewrite->list, (Succession){rewrite->before, rewrite->successors.at},
                      sources);
    version->day = (Day){.midnight = rewrite->day->midnight, .date = rewrite->day->date};
    for (TripId trip = 0; trip < version->timetable.trip_count; trip++) {
        ARRAY_PUSH(version->day.trips, rewrite->runs.at[sources[trip]]);
        ARRAY_PUSH(version->day.scheduled_starts, rewrite->starts.at[sources[trip]]);
        ARRAY_PUSH(version->trips_before, rewrite->forms_of.at[sources[trip]]);
    }
}

static void rewrite_finish(Rewrite *rewrite, DayVersion *version)
{
    g_autofree bool *is_gone = SCRATCH_NEW(bool, rewrite->runs.count);
    *version = (DayVersion){.is_changed = rewrite->runs.count > rewrite->before->trip_count};
    for (TripId trip = 0; trip < rewrite->before->trip_count; trip++) {
        is_gone[trip] = rewrite->successors.at[trip] != trip;
        version->is_changed |= is_gone[trip];
    }
    if (version->is_changed)
        build_version(rewrite, is_gone, version);
    schema_free(&trip_list_schema, &rewrite->list);
    ARRAY_FREE(rewrite->successors);
    ARRAY_FREE(rewrite->forms_of);
    ARRAY_FREE(rewrite->runs);
    ARRAY_FREE(rewrite->starts);
}

static void close_calls(Rewrite *rewrite)
{
    ARRAY(LiveCall) calls = {0};
    for (TripId trip = 0; trip < rewrite->before->trip_count; trip++) {
        calls.count = 0;
        for (uint32_t c = rewrite->list.first_call.at[trip]; c < rewrite->list.first_call.at[trip + 1]; c++)
            ARRAY_PUSH(calls, live_call_as_scheduled(rewrite->list.calls.at[c], rewrite->day->midnight));
        LiveRun run = {name_of_trip(rewrite, trip), rewrite->runs.at[trip].trip, .call_count = (uint32_t)calls.count};
        if (!alerts_close_calls(&rewrite->changes->alerts, &run.name, calls.at, run.call_count))
            continue;
        if (live_calls_make_a_ride(calls.at, run.call_count))
            add_form(rewrite, &run, calls.at, trip);
        else
            rewrite->successors.at[trip] = NO_ID;
    }
    ARRAY_FREE(calls);
}

static void apply_runs(Rewrite *rewrite, DayReach reach)
{
    const LiveRuns *runs = &rewrite->changes->runs;
    g_autofree TripId *trip_of = SCRATCH_NEW(TripId, runs->runs.count); /* 1 + its trip */
    for (TripId trip = 0; trip < rewrite->before->trip_count; trip++) {
        const LiveRun *run = live_runs_find(runs, name_of_trip(rewrite, trip));
        if (run)
            trip_of[run - runs->runs.at] = trip + 1;
    }
    for (size_t r = 0; r < runs->runs.count; r++) {
        const LiveRun *run = &runs->runs.at[r];
        const LiveCall *calls = live_calls_of(runs, run);
        if (!may_change_day(run, reach))
            continue;
        if (run->state == RUN_GOES && calls[run->call_count - 2].departure >= reach.begin &&
            calls->departure < reach.end)
            add_form(rewrite, run, calls, trip_of[r] - 1);
        else if (trip_of[r])
            rewrite->successors.at[trip_of[r] - 1] = NO_ID;
    }
}

bool live_day_init(LiveDay *day, const Changes *changes, DayId id)
{
    const Day *names = &snapshot_day_of_kind(changes->snapshot, id.index, id.kind)->day;
    const Timetable *timetable = day_whole_timetable(changes->snapshot, id.index, id.kind);
    Rewrite rewrite;
    *day = (LiveDay){0};
    if (changes->alerts.has_closures) {
        rewrite_init(&rewrite, changes, names, timetable);
        close_calls(&rewrite);
        rewrite_finish(&rewrite, &day->closed);
    }
    if (day->closed.is_changed)
        rewrite_init(&rewrite, changes, &day->closed.day, &day->closed.timetable);
    else
        rewrite_init(&rewrite, changes, names, timetable);
    apply_runs(&rewrite, reach_of_day(changes->snapshot, id));
    rewrite_finish(&rewrite, &day->updated);
    return day->closed.is_changed || day->updated.is_changed;
}

void day_version_fini(DayVersion *version)
{
    ARRAY_FREE(version->day.scheduled_starts);
    schema_free(&day_schema, &version->day);
    schema_free(&timetable_schema, &version->timetable);
    ARRAY_FREE(version->trips_before);
}

void live_day_fini(LiveDay *day)
{
    day_version_fini(&day->closed);
    day_version_fini(&day->updated);
}

void live_day_join_steps(LiveDay *day)
{
    for (TripId trip = 0; day->closed.is_changed && trip < day->updated.trips_before.count; trip++) {
        TripId *before = &day->updated.trips_before.at[trip];
        *before = *before == NO_ID ? NO_ID : day->closed.trips_before.at[*before];
    }
}

void day_version_fits(const DayVersion *version, const UltraSnapshot *snapshot, DayId id, Digest fits[MAX_PROFILES])
{
    const Ultra__V1__StoredDay *stored = snapshot->manifest->days[id.index];
    Digest timetable = object_name_of(&timetable_schema, &version->timetable).digest;
    Digest trips = digest_of(version->trips_before.at, version->trips_before.count * sizeof(TripId));
    for (size_t p = 0; p < snapshot->profiles.count; p++)
        fits[p] = digest_of_format("%s %s %s %s", snapshot->manifest->profiles[p]->streets->sha256,
                                   (id.kind == ARRIVE_BY ? stored->arrive_by->slices : stored->slices)[p]->sha256,
                                   timetable.hex, trips.hex);
}

void timetable_for_profile(Timetable *copy, const Timetable *timetable, const SnapshotProfile *profile)
{
    *copy = (Timetable){0};
    schema_copy(&timetable_schema, copy, timetable);
    if (profile_takes_bike(profile))
        timetable_keep_to_bikes(copy);
}
