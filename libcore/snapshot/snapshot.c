#include "snapshot/snapshot.h"

#include "snapshot/file.h"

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

static bool load_day(Load *load, size_t index)
{
    UltraSnapshot *snapshot = load->snapshot;
    const Ultra__V1__StoredDay *stored = snapshot->manifest->days[index];
    SnapshotDay *day = &snapshot->days.at[index];
    Slice *slices = &snapshot->slices.at[index * snapshot->profiles.count];
    day->slices = slices;
    if (!view(load, stored->day, &day_schema, &day->day))
        return false;
    for (size_t p = 0; p < snapshot->profiles.count; p++) {
        if (!view(load, stored->slices[p], &slice_schema, &slices[p]))
            return false;
        if (!was_checked(load, "slice", stored->slices[p], snapshot->manifest->profiles[p]->streets) &&
            !slice_check(&slices[p], &snapshot->profiles.at[p].walks, load->error))
            return false;
        if (!day_check(&day->day, &snapshot->catalog, &slices[p].timetable, load->error))
            return false;
    }
    Date date = snapshot->first_date + (Date)index;
    /* Zones differ from UTC by less than a day. An exact test would refuse snapshots from another tzdata. */
    int64_t utc_midnight = (int64_t)date * SECONDS_PER_DAY;
    if (day->day.date != date || day->day.midnight < utc_midnight - SECONDS_PER_DAY ||
        day->day.midnight > utc_midnight + SECONDS_PER_DAY)
        return FAIL(load->error, ULTRA_CORRUPT, "its object is for another date");
    return true;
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
    ARRAY_RESIZE(snapshot->slices, manifest->n_days * manifest->n_profiles);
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

void ultra_snapshot_close(UltraSnapshot *snapshot)
{
    if (!snapshot)
        return;
    g_clear_pointer(&snapshot->manifest, manifest_free);
    g_clear_pointer(&snapshot->zone, g_time_zone_unref);
    g_hash_table_unref(snapshot->objects);
    g_hash_table_unref(snapshot->checked);
    ARRAY_FREE(snapshot->profiles);
    ARRAY_FREE(snapshot->days);
    ARRAY_FREE(snapshot->slices);
    g_free(snapshot);
}

const char *ultra_snapshot_id(const UltraSnapshot *snapshot)
{
    return snapshot->id;
}
