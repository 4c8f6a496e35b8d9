#include "snapshot/snapshot.h"

#include "base/scratch.h"
#include "names/stop_names.h"
#include "snapshot/file.h"
#include "timetable/mirror.h"

const Schema street_index_schema =
    SCHEMA(NESTED_FIELD(StreetIndex, streets, streets_schema), NESTED_FIELD(StreetIndex, walks, walks_schema));

typedef struct {
    UltraSnapshot *snapshot;
    const ObjectSource *source;
    Error *error;
} Load;

static bool view(Load *load, const StoredObject *stored, const Schema *schema, void *structure)
{
    Object *object = g_hash_table_lookup(load->snapshot->objects, stored->sha256);
    if (!object) {
        const ObjectSource *source = load->source;
        ObjectName name = stored_object_name(stored);
        object = source->previous ? g_hash_table_lookup(source->previous->objects, stored->sha256) : NULL;
        object = object ? object_share(object) : source->open(source->context, &name, load->error);
        if (!object)
            return false;
        g_hash_table_insert(load->snapshot->objects, object->name.digest.hex, object);
    }
    if (object->name.size != stored->size)
        return FAIL(load->error, ULTRA_CORRUPT, "the manifest is damaged: it has the wrong size for object %s",
                    stored->sha256);
    return object_view(object->bytes, object->name.size, schema, structure, load->error) ||
           FAIL_IN(load->error, "object %s", stored->sha256);
}

/* A check's verdict follows from the digests of what it reads, so it is needed once for each combination.
 * A check that fails ends the load, and so is never remembered. */
static bool was_checked(Load *load, const char *kind, const StoredObject *object, const StoredObject *against)
{
    char *key = g_strconcat(kind, object->sha256, against ? against->sha256 : "", NULL);
    const UltraSnapshot *previous = load->source->previous;
    bool by_previous = previous && g_hash_table_contains(previous->checked, key);
    return !g_hash_table_add(load->snapshot->checked, key) || by_previous;
}

static void find_bounds(UltraSnapshot *snapshot)
{
    bool is_first = true;
    for (StopId stop = 0; stop < snapshot->catalog.stop_count; stop++) {
        const Location *location = &snapshot->catalog.locations.at[stop];
        if (!location_has_position(location))
            continue;
        Point at = location->point;
        Point low = is_first ? at : snapshot->south_west, high = is_first ? at : snapshot->north_east;
        snapshot->south_west = (Point){MIN(low.lat, at.lat), MIN(low.lon, at.lon)};
        snapshot->north_east = (Point){MAX(high.lat, at.lat), MAX(high.lon, at.lon)};
        is_first = false;
    }
}

static bool load_catalog(Load *load)
{
    UltraSnapshot *snapshot = load->snapshot;
    const StoredObject *stored = snapshot->manifest->catalog;
    Catalog *catalog = &snapshot->catalog;
    if (!view(load, stored, &catalog_schema, catalog) ||
        !(was_checked(load, "catalog", stored, NULL) || catalog_check(catalog, load->error)))
        return FAIL_IN(load->error, "catalog");
    find_bounds(snapshot);
    snapshot->zone = zone_open(catalog_text(catalog, catalog->zone), load->error);
    return snapshot->zone != NULL;
}

static bool load_profile(Load *load, size_t profile)
{
    UltraSnapshot *snapshot = load->snapshot;
    const Ultra__V1__StoredProfile *stored = snapshot->manifest->profiles[profile];
    StreetIndex index = {0};
    if (!view(load, stored->streets, &street_index_schema, &index))
        return false;
    if (!was_checked(load, "streets", stored->streets, NULL) &&
        !(streets_check(&index.streets, load->error) && walks_check(&index.walks, &index.streets.graph, load->error)))
        return false;
    if (index.streets.graph.stop_count != snapshot->catalog.stop_count)
        return FAIL(load->error, ULTRA_CORRUPT, "they have other stops than the catalog");
    snapshot->profiles.at[profile] = (SnapshotProfile){stored->name, index.streets, index.walks};
    return true;
}

static bool load_slice(Load *load, const StoredObject *stored, size_t profile, TimeKind kind, Slice *slice)
{
    const UltraSnapshot *snapshot = load->snapshot;
    if (!view(load, stored, &slice_schema, slice) ||
        !(was_checked(load, "slice", stored, snapshot->manifest->profiles[profile]->streets) ||
          slice_check(slice, &snapshot->profiles.at[profile].walks, load->error)))
        return false;
    bool fits = kind == ARRIVE_BY ? slice->timetable.is_mirrored : !slice->timetable.is_mirrored;
    return fits || FAIL(load->error, ULTRA_CORRUPT, "object %s is a slice of the wrong kind", stored->sha256);
}

static bool load_names(Load *load, const StoredObject *stored, size_t index, SnapshotDay *day)
{
    if (!view(load, stored, &day_schema, &day->day) ||
        !day_check(&day->day, &load->snapshot->catalog, &day->timetable, load->error))
        return false;
    return day->day.date == load->snapshot->first_date + (Date)index ||
           FAIL(load->error, ULTRA_CORRUPT, "its object is for another date");
}

static bool load_depart_at(Load *load, size_t index, Slice *slices)
{
    const Ultra__V1__StoredDay *stored = load->snapshot->manifest->days[index];
    for (size_t p = 0; p < stored->n_slices; p++) {
        if (!load_slice(load, stored->slices[p], p, DEPART_AT, &slices[p]))
            return false;
        if (!slices[p].has_shortcuts && !stored->awaits_shortcuts)
            return FAIL(load->error, ULTRA_CORRUPT, "object %s lacks its shortcuts", stored->slices[p]->sha256);
        if (p > 0 && !was_checked(load, "alike", stored->slices[p], stored->slices[0]) &&
            !timetable_has_trips_of(&slices[p].timetable, &slices[0].timetable))
            return FAIL(load->error, ULTRA_CORRUPT, "its profiles have different timetables");
    }
    SnapshotDay *day = &load->snapshot->days.at[index];
    *day =
        (SnapshotDay){.timetable = slices[0].timetable, .slices = slices, .awaits_shortcuts = stored->awaits_shortcuts};
    return load_names(load, stored->day, index, day);
}

static bool is_mirror_of(const Timetable *mirrored, const Timetable *timetable)
{
    Timetable expected;
    timetable_mirror(&expected, timetable, &(Graph){0});
    bool is_equal = timetable_has_trips_of(mirrored, &expected);
    schema_free(&timetable_schema, &expected);
    return is_equal;
}

static bool load_arrive_by(Load *load, size_t index, Slice *slices)
{
    UltraSnapshot *snapshot = load->snapshot;
    const Ultra__V1__StoredArriveBy *stored = snapshot->manifest->days[index]->arrive_by;
    SnapshotDay *day = &snapshot->arrive_by_days.at[index];
    day->slices = slices;
    if (!view(load, stored->timetable, &timetable_schema, &day->timetable) ||
        !(was_checked(load, "timetable", stored->timetable, snapshot->manifest->catalog) ||
          timetable_check(&day->timetable, snapshot->catalog.stop_count, load->error)))
        return false;
    for (size_t p = 0; p < stored->n_slices; p++) {
        if (!load_slice(load, stored->slices[p], p, ARRIVE_BY, &slices[p]))
            return false;
        if (!was_checked(load, "mirror", stored->slices[p], stored->timetable) &&
            (day->timetable.is_mirrored || !is_mirror_of(&slices[p].timetable, &day->timetable)))
            return FAIL(load->error, ULTRA_CORRUPT, "a slice mirrors another timetable");
    }
    return load_names(load, stored->day, index, day);
}

static bool load_day(Load *load, size_t index)
{
    size_t profiles = load->snapshot->profiles.count;
    Slice *slices = &load->snapshot->slices.at[index * TIME_KINDS * profiles];
    return load_depart_at(load, index, slices) &&
           (load_arrive_by(load, index, slices + profiles) || FAIL_IN(load->error, "arrive-by"));
}

static bool load_objects(Load *load)
{
    UltraSnapshot *snapshot = load->snapshot;
    const Manifest *manifest = snapshot->manifest;
    snapshot->region = manifest->region;
    snapshot->first_date = manifest->first_date;
    snapshot->last_date = manifest->first_date + (Date)manifest->n_days - 1;
    snapshot->bytes = manifest_bytes(manifest);
    ARRAY_RESIZE(snapshot->profiles, manifest->n_profiles);
    ARRAY_RESIZE(snapshot->days, manifest->n_days);
    ARRAY_RESIZE(snapshot->arrive_by_days, manifest->n_days);
    ARRAY_RESIZE(snapshot->slices, manifest->n_days * TIME_KINDS * manifest->n_profiles);
    if (!load_catalog(load))
        return false;
    for (size_t p = 0; p < manifest->n_profiles; p++)
        if (!load_profile(load, p))
            return FAIL_IN(load->error, "streets of %s", manifest->profiles[p]->name);
    for (size_t d = 0; d < manifest->n_days; d++)
        if (!load_day(load, d))
            return FAIL_IN(load->error, "day %s", date_text(snapshot->first_date + (Date)d).text);
    return true;
}

UltraSnapshot *snapshot_load(GBytes *manifest, SnapshotId id, const ObjectSource *source, Error *error)
{
    UltraSnapshot *snapshot = g_new0(UltraSnapshot, 1);
    memcpy(snapshot->id, id.hex, sizeof snapshot->id);
    snapshot->objects = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)object_release);
    snapshot->checked = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    snapshot->manifest = manifest_unpack(manifest, id, error);
    if (snapshot->manifest && load_objects(&(Load){snapshot, source, error}))
        return snapshot;
    ultra_snapshot_close(snapshot);
    error_prefix(error, "snapshot %s", id.hex);
    return NULL;
}

static Object *open_in_folder(void *folder, const ObjectName *name, Error *error)
{
    return object_open(folder, name, error);
}

UltraSnapshot *ultra_snapshot_open(const char *folder, const char *region, const char *channel, UltraError *error)
{
    if (!name_check("region", region, error) || !name_check("channel", channel, error))
        return NULL;
    g_autofree char *channel_path = g_build_filename(folder, region, "channels", channel, NULL);
    g_autoptr(GBytes) text = file_read(channel_path, MAX_CHANNEL_BYTES, error);
    Channel history;
    if (!text || !channel_parse(&history, text, error))
        return NULL;
    SnapshotId id = history.releases[0].id;
    g_autofree char *manifest_path = g_build_filename(folder, region, "snapshots", id.hex, NULL);
    g_autofree char *objects = g_build_filename(folder, region, "objects", NULL);
    g_autoptr(GBytes) manifest = file_read(manifest_path, MAX_MANIFEST_BYTES, error);
    return manifest ? snapshot_load(manifest, id, &(ObjectSource){open_in_folder, objects, NULL}, error) : NULL;
}

UltraSnapshot *snapshot_share(const UltraSnapshot *snapshot)
{
    UltraSnapshot *shared = (UltraSnapshot *)snapshot;
    g_atomic_int_inc(&shared->sharers);
    return shared;
}

void ultra_snapshot_close(UltraSnapshot *snapshot)
{
    if (!snapshot || g_atomic_int_add(&snapshot->sharers, -1) > 0)
        return;
    if (snapshot->live) {
        snapshot->free_live(snapshot->live);
        return;
    }
    g_clear_pointer(&snapshot->stop_names, stop_names_free);
    g_clear_pointer(&snapshot->manifest, manifest_free);
    g_clear_pointer(&snapshot->zone, g_time_zone_unref);
    g_hash_table_unref(snapshot->objects);
    g_hash_table_unref(snapshot->checked);
    ARRAY_FREE(snapshot->profiles);
    ARRAY_FREE(snapshot->days);
    ARRAY_FREE(snapshot->arrive_by_days);
    ARRAY_FREE(snapshot->slices);
    g_free(snapshot);
}

/* Per stop, in the first week. */
static uint32_t *count_calls(const UltraSnapshot *snapshot)
{
    size_t days = MIN(snapshot->days.count, 7);
    uint32_t *calls = SCRATCH_NEW(uint32_t, snapshot->catalog.stop_count);
    for (size_t d = 0; d < days; d++) {
        const Timetable *timetable = &snapshot->days.at[d].timetable;
        for (size_t i = 0; i < timetable->route_stops.count; i++) {
            const RouteStop *at = &timetable->route_stops.at[i];
            calls[at->stop] += at->allows ? timetable->routes.at[at->route].trip_count : 0;
        }
    }
    return calls;
}

const StopNames *snapshot_stop_names(const UltraSnapshot *snapshot)
{
    UltraSnapshot *scheduled = (UltraSnapshot *)snapshot_for(snapshot, true);
    if (g_once_init_enter(&scheduled->stop_names)) {
        g_autofree uint32_t *calls = count_calls(scheduled);
        g_once_init_leave(&scheduled->stop_names, stop_names_new(&scheduled->catalog, calls));
    }
    return scheduled->stop_names;
}

const SnapshotDay *snapshot_day_at(const UltraSnapshot *snapshot, int64_t instant, TimeKind kind, Error *error)
{
    Date date = zone_date(snapshot->zone, instant);
    const SnapshotDay *day = snapshot_day(snapshot, date);
    if (day && kind == ARRIVE_BY)
        day = &snapshot->arrive_by_days.at[date - snapshot->first_date];
    /* zone_date gives the first and the last date for all times beyond them. */
    if (day && instant > day->day.midnight - MAX_SECONDS && instant < day->day.midnight + MAX_SECONDS)
        return day;
    error_set(error, ULTRA_OUT_OF_RANGE, "%s: %s is outside the timetable, which covers %s to %s",
              kind == ARRIVE_BY ? "arrive_by" : "depart_at", date_text(date).text, date_text(snapshot->first_date).text,
              date_text(snapshot->last_date).text);
    return NULL;
}

const char *ultra_snapshot_id(const UltraSnapshot *snapshot)
{
    return snapshot->id;
}
