#include "live/repairer.h"

#include "live/live_day.h"
#include "live/repair.h"

/* Clients round "now" down, and their clocks may lag. */
enum { GRACE_SECONDS = 120 };

/* What came of one day's changes. A fit is empty where its step changed nothing. */
typedef struct {
    Digest fits[MAX_PROFILES], closed_fits[MAX_PROFILES];
} DayFits;

/* Each table holds what this round has used, and `before` what only the last one did. */
typedef struct {
    GHashTable *now, *before;
} Memory;

struct Repairer {
    Memory days;     /* a day's key to its DayFits */
    Memory closures; /* a fit to all the Shortcuts after closures alone */
    Memory repairs;  /* a fit to its OverlayRepair */
    ARRAY(OverlayRepair *) listed;
};

/* One date of a round. */
typedef struct {
    Repairer *repairer;
    const Changes *changes;
    const RepairRound *round;
    RepairCounts *counts;
    DayId id;
    Seconds from;
    DayFits fits;
    Error *error;
} DateJob;

static Memory memory_new(GDestroyNotify free_value)
{
    return (Memory){g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_value),
                    g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_value)};
}

static void memory_turn(Memory *memory)
{
    g_hash_table_remove_all(memory->before);
    *memory = (Memory){memory->before, memory->now};
}

static void *recall(Memory *memory, const Digest *key)
{
    void *own_key, *value = g_hash_table_lookup(memory->now, key->hex);
    if (!value && g_hash_table_steal_extended(memory->before, key->hex, &own_key, &value))
        g_hash_table_insert(memory->now, own_key, value);
    return value;
}

static void remember(Memory *memory, const Digest *key, void *value)
{
    g_hash_table_insert(memory->now, g_strdup(key->hex), value);
}

static void free_shortcuts(void *shortcuts)
{
    shortcuts_fini(shortcuts);
    g_free(shortcuts);
}

static void free_repair(void *pointer)
{
    OverlayRepair *repair = pointer;
    g_free(repair->fit);
    g_free(repair->alighting_steps);
    g_free(repair->boardings);
    g_free(repair);
}

Repairer *repairer_new(void)
{
    Repairer *repairer = g_new(Repairer, 1);
    *repairer = (Repairer){
        .days = memory_new(g_free), .closures = memory_new(free_shortcuts), .repairs = memory_new(free_repair)};
    return repairer;
}

void repairer_free(Repairer *repairer)
{
    if (!repairer)
        return;
    const Memory memories[] = {repairer->days, repairer->closures, repairer->repairs};
    for (size_t i = 0; i < G_N_ELEMENTS(memories); i++) {
        g_hash_table_unref(memories[i].now);
        g_hash_table_unref(memories[i].before);
    }
    ARRAY_FREE(repairer->listed);
    g_free(repairer);
}

static const Slice *slice_of(const DateJob *job, size_t profile)
{
    return &job->changes->snapshot->days.at[job->id.index].slices[profile];
}

/* A slice that has no shortcuts yet gets none from live data either. */
static bool needs_search(DateJob *job, size_t profile)
{
    if (!*job->fits.fits[profile].hex || !slice_of(job, profile)->has_shortcuts)
        return false;
    recall(&job->repairer->closures, &job->fits.closed_fits[profile]);
    const OverlayRepair *known = recall(&job->repairer->repairs, &job->fits.fits[profile]);
    return !known || known->from > job->from;
}

static RepairOptions options_for(const DateJob *job, size_t profile, Seconds from, bool starts_from_snapshot)
{
    const UltraSnapshot *snapshot = job->changes->snapshot;
    return (RepairOptions){&snapshot->profiles.at[profile].walks,
                           from,
                           starts_from_snapshot && snapshot->manifest->preprocessing_revision != PREPROCESSING_REVISION,
                           usual_shortcut_sizes,
                           usual_repair_sizes,
                           &job->round->work};
}

/* They are for the whole day, so that they last while the closures do. NULL on failure. */
static const Shortcuts *shortcuts_after_closures(DateJob *job, size_t profile, const Revision *revision,
                                                 const Shortcuts *scheduled)
{
    const Digest *fit = &job->fits.closed_fits[profile];
    Shortcuts *known = recall(&job->repairer->closures, fit);
    RepairOptions options = options_for(job, profile, 0, true);
    Repair repair;
    if (!known && repair_compute(&repair, revision, scheduled, &options, job->error))
        remember(&job->repairer->closures, fit, known = g_memdup2(&repair.shortcuts, sizeof repair.shortcuts));
    return known;
}

/* The overlay gets only what a server cannot carry over from the slice by itself. */
static void remember_repair(DateJob *job, size_t profile, const Revision *whole, const Shortcuts *scheduled,
                            const Repair *repair)
{
    Shortcuts carried;
    IdPairs rest = {0};
    shortcuts_carry_over(&carried, whole, scheduled, repair->replaced_until);
    shortcuts_subtract(&rest, &repair->shortcuts, &carried);
    OverlayRepair *stored = g_new(OverlayRepair, 1);
    ultra__v1__overlay_repair__init(stored);
    stored->fit = g_strdup(job->fits.fits[profile].hex);
    stored->from = job->from;
    stored->replaced_until = repair->replaced_until;
    overlay_repair_set_shortcuts(stored, &rest);
    remember(&job->repairer->repairs, &job->fits.fits[profile], stored);
    shortcuts_fini(&carried);
    ARRAY_FREE(rest);
}

/* `result` is the day's last version, and `steps` its trips_before within the last step. */
static bool repair_slice(DateJob *job, size_t profile, const DayVersion *closed, const DayVersion *result,
                         const TripId *steps)
{
    const SnapshotProfile *rider = &job->changes->snapshot->profiles.at[profile];
    const Slice *slice = slice_of(job, profile);
    Shortcuts scheduled;
    Timetable between = {0}, last;
    transfers_unpack(&scheduled, &slice->transfers, &slice->timetable);
    timetable_for_profile(&last, &result->timetable, rider);
    Revision revision = {&slice->timetable, &last, steps};
    const Shortcuts *old = &scheduled;
    if (closed->is_changed) {
        timetable_for_profile(&between, &closed->timetable, rider);
        old = shortcuts_after_closures(job, profile, &(Revision){&slice->timetable, &between, closed->trips_before.at},
                                       &scheduled);
        revision.before = &between;
    }
    RepairOptions options = options_for(job, profile, job->from, !closed->is_changed);
    Repair repair;
    bool ok = old && repair_compute(&repair, &revision, old, &options, job->error);
    if (ok) {
        remember_repair(job, profile, &(Revision){&slice->timetable, &last, result->trips_before.at}, &scheduled,
                        &repair);
        shortcuts_fini(&repair.shortcuts);
    }
    schema_free(&timetable_schema, &between);
    schema_free(&timetable_schema, &last);
    shortcuts_fini(&scheduled);
    return ok;
}

static bool repair_day(DateJob *job, LiveDay *day)
{
    const UltraSnapshot *snapshot = job->changes->snapshot;
    const DayVersion *result = day->updated.is_changed ? &day->updated : &day->closed;
    Indexes steps = {0};
    for (TripId trip = 0; trip < result->trips_before.count; trip++)
        ARRAY_PUSH(steps, day->updated.is_changed ? result->trips_before.at[trip] : trip);
    live_day_join_steps(day);
    day_version_fits(result, snapshot, job->id, job->fits.fits);
    if (day->closed.is_changed)
        day_version_fits(&day->closed, snapshot, job->id, job->fits.closed_fits);
    bool ok = true;
    for (size_t p = 0; ok && p < snapshot->profiles.count; p++) {
        bool searches = needs_search(job, p);
        job->counts->searched += searches;
        job->counts->reused += !searches && slice_of(job, p)->has_shortcuts;
        ok = !searches || repair_slice(job, p, &day->closed, result, steps.at);
    }
    ARRAY_FREE(steps);
    return ok;
}

static bool is_settled(DateJob *job, const Digest *key)
{
    const DayFits *known = recall(&job->repairer->days, key);
    if (!known)
        return false;
    job->fits = *known;
    size_t lacking = 0, changed = 0;
    for (size_t p = 0; p < job->changes->snapshot->profiles.count; p++) {
        lacking += needs_search(job, p);
        changed += *known->fits[p].hex && slice_of(job, p)->has_shortcuts;
    }
    job->counts->reused += lacking ? 0 : changed;
    return !lacking;
}

static bool repair_date(DateJob *job, bool can_wait)
{
    Digest key;
    if (!live_day_key(job->changes, job->id, &key) || is_settled(job, &key))
        return true;
    if (can_wait && g_get_monotonic_time() > job->round->deadline) {
        job->counts->put_off += job->changes->snapshot->profiles.count;
        return true;
    }
    LiveDay day;
    bool ok = !live_day_init(&day, job->changes, job->id) || repair_day(job, &day);
    live_day_fini(&day);
    if (ok)
        remember(&job->repairer->days, &key, g_memdup2(&job->fits, sizeof job->fits));
    return ok;
}

static int by_fit(const void *one, const void *other)
{
    return strcmp((*(OverlayRepair *const *)one)->fit, (*(OverlayRepair *const *)other)->fit);
}

static void list_repairs(Repairer *repairer, Overlay *overlay, RepairCounts *counts)
{
    GHashTableIter entries;
    g_hash_table_iter_init(&entries, repairer->repairs.now);
    repairer->listed.count = 0;
    for (void *repair; g_hash_table_iter_next(&entries, NULL, &repair);) {
        ARRAY_PUSH(repairer->listed, repair);
        counts->shortcuts += ((const OverlayRepair *)repair)->n_boardings;
    }
    ARRAY_SORT(repairer->listed, by_fit);
    overlay->repairs = repairer->listed.at;
    overlay->n_repairs = repairer->listed.count;
}

bool repairer_run(Repairer *repairer, const Changes *changes, const RepairRound *round, Overlay *overlay,
                  RepairCounts *counts, Error *error)
{
    const UltraSnapshot *snapshot = changes->snapshot;
    *counts = (RepairCounts){0};
    memory_turn(&repairer->days);
    memory_turn(&repairer->closures);
    memory_turn(&repairer->repairs);
    int64_t from = round->now - GRACE_SECONDS;
    Date today = zone_date(snapshot->zone, from);
    bool ok = true, has_searched_later = false;
    for (Date date = MAX(today, snapshot->first_date); ok && date <= snapshot->last_date; date++) {
        DateJob job = {repairer,      changes, round, counts, {(size_t)(date - snapshot->first_date), DEPART_AT},
                       .error = error};
        job.from = (Seconds)MAX(from - snapshot_day(snapshot, date)->day.midnight, 0);
        uint64_t searched = counts->searched;
        ok = repair_date(&job, has_searched_later);
        has_searched_later |= date > today + 1 && counts->searched > searched;
    }
    list_repairs(repairer, overlay, counts);
    return ok;
}
