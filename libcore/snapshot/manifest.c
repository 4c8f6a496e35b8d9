#include "snapshot/manifest.h"

#include "base/date.h"

GBytes *manifest_pack(const Manifest *manifest)
{
    uint8_t *bytes = g_malloc(ultra__v1__manifest__get_packed_size(manifest));
    return g_bytes_new_take(bytes, ultra__v1__manifest__pack(manifest, bytes));
}

SnapshotId manifest_id(GBytes *packed)
{
    SnapshotId id = {0};
    Digest digest = digest_of(g_bytes_get_data(packed, NULL), g_bytes_get_size(packed));
    memcpy(id.hex, digest.hex, ID_DIGITS);
    return id;
}

static bool names_an_object(const StoredObject *stored)
{
    return stored && is_hex(stored->sha256, DIGEST_DIGITS) && stored->size > 0 && stored->size < (uint64_t)1 << 44;
}

static bool is_text(const char *text)
{
    return g_utf8_validate(text, -1, NULL);
}

static bool day_is_complete(const Manifest *manifest, const Ultra__V1__StoredDay *day)
{
    const Ultra__V1__StoredArriveBy *arrive_by = day->arrive_by;
    bool ok = names_an_object(day->day) && day->n_slices == manifest->n_profiles && arrive_by &&
              names_an_object(arrive_by->day) && names_an_object(arrive_by->timetable) &&
              arrive_by->n_slices == manifest->n_profiles;
    for (size_t i = 0; ok && i < day->n_slices; i++)
        ok = names_an_object(day->slices[i]) && names_an_object(arrive_by->slices[i]);
    return ok && day->n_feed_trips == manifest->n_feeds;
}

static bool is_complete(const Manifest *manifest)
{
    bool ok = names_an_object(manifest->catalog) && manifest->n_days > 0 && manifest->n_profiles > 0 &&
              manifest->n_profiles <= MAX_PROFILES && manifest->first_date >= FIRST_DATE &&
              manifest->first_date + (int64_t)manifest->n_days <= LAST_DATE + 1;
    for (size_t i = 0; ok && i < manifest->n_profiles; i++)
        ok = names_an_object(manifest->profiles[i]->streets) && is_text(manifest->profiles[i]->name);
    for (size_t i = 0; ok && i < manifest->n_days; i++)
        ok = day_is_complete(manifest, manifest->days[i]);
    for (size_t i = 0; ok && i < manifest->n_feeds; i++)
        ok = is_text(manifest->feeds[i]);
    for (size_t i = 0; ok && i < manifest->n_inputs; i++) {
        const Ultra__V1__StoredInput *input = manifest->inputs[i];
        ok = is_text(input->kind) && is_text(input->name) && is_hex(input->sha256, DIGEST_DIGITS);
    }
    return ok;
}

static bool manifest_check(const Manifest *manifest, Error *error)
{
    if (manifest && manifest->format_version > FORMAT_VERSION)
        return FAIL(error, ULTRA_CORRUPT, "format version %u is newer than this program's %d: upgrade the program",
                    manifest->format_version, FORMAT_VERSION);
    if (!manifest || manifest->format_version < OLDEST_FORMAT_VERSION || !is_complete(manifest))
        return FAIL(error, ULTRA_CORRUPT, "the manifest is malformed");
    return name_check("region", manifest->region, error);
}

Manifest *manifest_unpack(GBytes *packed, SnapshotId id, Error *error)
{
    if (strcmp(manifest_id(packed).hex, id.hex) != 0) {
        error_set(error, ULTRA_CORRUPT, "the manifest is damaged: its checksum is not its id");
        return NULL;
    }
    g_autoptr(Manifest) manifest =
        ultra__v1__manifest__unpack(NULL, g_bytes_get_size(packed), g_bytes_get_data(packed, NULL));
    return manifest_check(manifest, error) ? g_steal_pointer(&manifest) : NULL;
}

void manifest_free(Manifest *manifest)
{
    ultra__v1__manifest__free_unpacked(manifest, NULL);
}

ObjectName stored_object_name(const StoredObject *stored)
{
    ObjectName name = {.size = stored->size};
    g_strlcpy(name.digest.hex, stored->sha256, sizeof name.digest.hex);
    return name;
}

static void add_once(ObjectNames *names, GHashTable *seen, const StoredObject *stored)
{
    if (g_hash_table_add(seen, stored->sha256))
        ARRAY_PUSH(*names, stored_object_name(stored));
}

ObjectNames manifest_objects(const Manifest *manifest)
{
    ObjectNames names = {0};
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    add_once(&names, seen, manifest->catalog);
    for (size_t p = 0; p < manifest->n_profiles; p++)
        add_once(&names, seen, manifest->profiles[p]->streets);
    for (size_t d = 0; d < manifest->n_days; d++) {
        const Ultra__V1__StoredDay *day = manifest->days[d];
        add_once(&names, seen, day->day);
        add_once(&names, seen, day->arrive_by->day);
        add_once(&names, seen, day->arrive_by->timetable);
        for (size_t p = 0; p < manifest->n_profiles; p++) {
            add_once(&names, seen, day->slices[p]);
            add_once(&names, seen, day->arrive_by->slices[p]);
        }
    }
    return names;
}

uint64_t manifest_bytes(const Manifest *manifest)
{
    ObjectNames names = manifest_objects(manifest);
    uint64_t bytes = 0;
    for (size_t i = 0; i < names.count; i++)
        bytes += names.at[i].size;
    ARRAY_FREE(names);
    return bytes;
}

size_t manifest_slow_dates(const Manifest *manifest)
{
    size_t count = 0;
    for (size_t d = 0; d < manifest->n_days; d++)
        count += manifest->days[d]->awaits_shortcuts != 0;
    return count;
}

static bool is_same_object(const StoredObject *one, const StoredObject *other)
{
    return g_str_equal(one->sha256, other->sha256);
}

bool manifest_has_timetable_of(const Manifest *one, const Manifest *other)
{
    bool is_same = is_same_object(one->catalog, other->catalog) && one->n_days == other->n_days &&
                   one->n_inputs == other->n_inputs && one->n_profiles == other->n_profiles &&
                   one->change_seconds == other->change_seconds && one->horizon_seconds == other->horizon_seconds;
    for (size_t i = 0; is_same && i < one->n_inputs; i++)
        is_same = g_str_equal(one->inputs[i]->sha256, other->inputs[i]->sha256);
    for (size_t p = 0; is_same && p < one->n_profiles; p++)
        is_same = g_str_equal(one->profiles[p]->name, other->profiles[p]->name);
    for (size_t d = 0; is_same && d < one->n_days; d++)
        is_same = is_same_object(one->days[d]->day, other->days[d]->day) &&
                  is_same_object(one->days[d]->arrive_by->timetable, other->days[d]->arrive_by->timetable);
    return is_same;
}
