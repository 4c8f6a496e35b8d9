#include "live/live.h"

#include <time.h>

#include "live/live_day.h"
#include "live/repair.h"
#include "timetable/mirror.h"

/* These two are shared by counting, between dates that are alike and from one overlay to the next. */
typedef struct {
    DayVersion version;
    Digest fits[MAX_PROFILES];
} SharedDay;

typedef struct {
    Slice slice;
    Seconds from;
} SharedSlice;

typedef struct {
    Live *live;
    const Live *previous;
    const Overlay *overlay;
    Error *error;
} Attaching;

static void clear_day(void *day)
{
    day_version_fini(&((SharedDay *)day)->version);
}

static void release_day(void *day)
{
    g_atomic_rc_box_release_full(day, clear_day);
}

static void clear_slice(void *slice)
{
    schema_free(&slice_schema, &((SharedSlice *)slice)->slice);
}

static void release_slice(void *slice)
{
    g_atomic_rc_box_release_full(slice, clear_slice);
}

static SharedDay *build_day(const Changes *changes, DayId id)
{
    SharedDay *shared = g_atomic_rc_box_new0(SharedDay);
    LiveDay day;
    if (live_day_init(&day, changes, id)) {
        live_day_join_steps(&day);
        DayVersion *result = day.updated.is_changed ? &day.updated : &day.closed;
        shared->version = *result;
        *result = (DayVersion){0};
        day_version_fits(&shared->version, changes->snapshot, id, shared->fits);
    }
    live_day_fini(&day);
    return shared;
}

/* NULL if live data leaves the day as it is. */
static const SharedDay *find_day(const Attaching *attaching, DayId id)
{
    Live *live = attaching->live;
    Digest key;
    if (!live_day_key(&live->changes, id, &key))
        return NULL;
    SharedDay *day = attaching->previous ? g_hash_table_lookup(attaching->previous->days, key.hex) : NULL;
    day = day ? g_atomic_rc_box_acquire(day) : build_day(&live->changes, id);
    g_hash_table_insert(live->days, g_strdup(key.hex), day);
    return day->version.is_changed ? day : NULL;
}

static bool list_shortcuts(Shortcuts *shortcuts, const Revision *revision, const Slice *scheduled,
                           const OverlayRepair *repair, Error *error)
{
    Shortcuts old;
    IdPairs added = {0};
    transfers_unpack(&old, &scheduled->transfers, &scheduled->timetable);
    shortcuts_carry_over(shortcuts, revision, &old, repair->replaced_until);
    overlay_repair_list_shortcuts(repair, &added);
    shortcuts_add(shortcuts, &added);
    shortcuts_fini(&old);
    ARRAY_FREE(added);
    return shortcuts_check(shortcuts, revision->after, error) || FAIL_IN(error, "the overlay is damaged");
}

/* `repair` may be NULL. */
static SharedSlice *build_slice(const Attaching *attaching, const DayVersion *version, DayId id, size_t p,
                                const OverlayRepair *repair)
{
    const UltraSnapshot *snapshot = attaching->live->changes.snapshot;
    const SnapshotProfile *profile = &snapshot->profiles.at[p];
    const Slice *scheduled = &snapshot_day_of_kind(snapshot, id.index, id.kind)->slices[p];
    SharedSlice *shared = g_atomic_rc_box_new0(SharedSlice);
    Timetable *timetable = &shared->slice.timetable;
    timetable_for_profile(timetable, &version->timetable, profile);
    if (id.kind == ARRIVE_BY) {
        Timetable real = *timetable;
        timetable_mirror(timetable, &real, &profile->streets.graph);
        schema_free(&timetable_schema, &real);
    }
    Shortcuts shortcuts = {0};
    shared->from = repair ? repair->from : 0;
    if (!repair || list_shortcuts(&shortcuts, &(Revision){&scheduled->timetable, timetable, version->trips_before.at},
                                  scheduled, repair, attaching->error))
        slice_index(&shared->slice, repair ? &shortcuts : NULL, &profile->walks, 1);
    else
        g_clear_pointer(&shared, release_slice);
    shortcuts_fini(&shortcuts);
    return shared;
}

static const SharedSlice *find_slice(const Attaching *attaching, const SharedDay *day, DayId id, size_t p)
{
    Live *live = attaching->live;
    const char *fit = day->fits[p].hex;
    SharedSlice *slice = g_hash_table_lookup(live->slices, fit);
    if (slice)
        return slice;
    bool can_repair = id.kind == DEPART_AT && live->changes.snapshot->days.at[id.index].slices[p].has_shortcuts;
    const OverlayRepair *repair = can_repair ? overlay_find_repair(attaching->overlay, fit) : NULL;
    slice = attaching->previous ? g_hash_table_lookup(attaching->previous->slices, fit) : NULL;
    bool is_as_good = slice && (!repair || (slice->slice.has_shortcuts && slice->from <= repair->from));
    slice = is_as_good ? g_atomic_rc_box_acquire(slice) : build_slice(attaching, &day->version, id, p, repair);
    if (slice)
        g_hash_table_insert(live->slices, g_strdup(fit), slice);
    return slice;
}

static bool attach_day(const Attaching *attaching, DayId id)
{
    Live *live = attaching->live;
    const SharedDay *shared = find_day(attaching, id);
    if (!shared)
        return true;
    size_t profiles = live->view.profiles.count;
    Slice *views = live->slice_views.at + (id.index * TIME_KINDS + id.kind) * profiles;
    SnapshotDay *day = id.kind == ARRIVE_BY ? &live->view.arrive_by_days.at[id.index] : &live->view.days.at[id.index];
    day->day = shared->version.day;
    day->timetable = shared->version.timetable;
    day->slices = views;
    day->is_live = true;
    for (size_t p = 0; p < profiles; p++) {
        const SharedSlice *slice = find_slice(attaching, shared, id, p);
        if (!slice)
            return false;
        views[p] = slice->slice;
        day->shortcuts_from = MAX(day->shortcuts_from, slice->from);
    }
    return true;
}

static void free_live(Live *live)
{
    UltraSnapshot *view = &live->view;
    for (size_t s = 0; s < view->live_sources.count; s++)
        g_free((char *)view->live_sources.at[s].name);
    ARRAY_FREE(view->live_sources);
    ARRAY_FREE(view->days);
    ARRAY_FREE(view->arrive_by_days);
    ARRAY_FREE(live->slice_views);
    g_hash_table_unref(live->days);
    g_hash_table_unref(live->slices);
    changes_fini(&live->changes);
    ultra_snapshot_close(view->scheduled);
    g_free(live);
}

static Live *live_new(const UltraSnapshot *scheduled, const LiveOptions *options)
{
    Live *live = g_new0(Live, 1);
    UltraSnapshot *view = &live->view;
    *view = *scheduled;
    view->sharers = 0;
    view->scheduled = snapshot_share(scheduled);
    view->live = live;
    view->free_live = free_live;
    view->days.at = g_memdup2(view->days.at, view->days.count * sizeof(SnapshotDay));
    view->arrive_by_days.at = g_memdup2(view->arrive_by_days.at, view->days.count * sizeof(SnapshotDay));
    for (size_t s = 0; s < options->overlay->n_sources; s++) {
        const OverlaySource *source = options->overlay->sources[s];
        uint32_t feed;
        bool is_stale =
            source_is_stale(source, options->now) || !feed_find(&scheduled->catalog, source->feed, &feed, &(Error){0});
        ARRAY_PUSH(view->live_sources,
                   (SourceAge){g_strdup(source->name), source->made_at, source->aged_from, is_stale});
    }
    view->overlay_id = options->overlay_id;
    live->next_expiry = overlay_next_expiry(options->overlay, options->now);
    live->days = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, release_day);
    live->slices = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, release_slice);
    ARRAY_RESIZE(live->slice_views, view->days.count * TIME_KINDS * view->profiles.count);
    return live;
}

UltraSnapshot *live_attach(const UltraSnapshot *scheduled, const LiveOptions *options, Error *error)
{
    Live *live = live_new(scheduled, options);
    Attaching attaching = {live, options->previous ? options->previous->live : NULL, options->overlay, error};
    bool ok = changes_init(&live->changes, scheduled, options->overlay, options->now, NULL, error);
    live->view.catalog = live->changes.catalog.catalog;
    for (size_t index = 0; ok && index < scheduled->days.count; index++)
        ok = attach_day(&attaching, (DayId){index, DEPART_AT}) && attach_day(&attaching, (DayId){index, ARRIVE_BY});
    if (ok)
        return &live->view;
    free_live(live);
    return NULL;
}

UltraSnapshot *live_attach_packed(const UltraSnapshot *scheduled, GBytes *packed, Error *error)
{
    g_autoptr(Overlay) overlay = overlay_unpack(packed, error);
    return overlay ? live_attach(scheduled, &(LiveOptions){overlay, overlay_id(packed), time(NULL), NULL}, error)
                   : NULL;
}
