#include "common/store/region.h"

enum { SHORTEST_ID_PREFIX = 4, MAX_RECIPE_BYTES = 1 << 20, MOST_HINT_BYTES = 100 };

/* Names those that are there, as --region is easily forgotten. The keys may not allow the listing. */
static bool fail_on_region(Store *store, const char *region, Error *error)
{
    g_auto(StoreEntries) entries = {0};
    g_autoptr(GString) others = g_string_new(NULL);
    if (store_list(store, "", &entries, error))
        for (size_t i = 0; i < entries.count && others->len < MOST_HINT_BYTES; i++)
            if (entries.at[i].is_folder && name_check("region", entries.at[i].name, error))
                g_string_append_printf(others, "%s%s", others->len ? ", " : "; it holds ", entries.at[i].name);
    return FAIL(error, ULTRA_NOT_FOUND, "%s has no region %s%s", store_address(store), region, others->str);
}

bool region_exists(Store *store, const char *region, Error *error)
{
    g_auto(StoreEntries) entries = {0};
    return name_check("region", region, error) && store_list(store, region, &entries, error) &&
           (entries.count > 0 || fail_on_region(store, region, error));
}

bool region_read_channel(Store *store, const char *region, const char *name, Channel *channel, Error *error)
{
    channel->count = 0;
    if (!name_check("region", region, error) || !name_check("channel", name, error))
        return false;
    StoreKey key = store_key(region, "channels", name);
    g_autoptr(GBytes) text = store_read(store, key.text, MAX_CHANNEL_BYTES, error);
    if (!text && error->status == ULTRA_NOT_FOUND)
        return FAIL(error, ULTRA_NOT_FOUND, "%s has no snapshot on channel %s of region %s", store_address(store), name,
                    region);
    if (!text || channel_parse(channel, text, error))
        return text != NULL;
    channel->count = 0;
    return FAIL_IN(error, "%s", key.text);
}

GBytes *region_read_packed_manifest(Store *store, const char *region, SnapshotId id, Error *error)
{
    GBytes *packed = store_read(store, store_key(region, "snapshots", id.hex).text, MAX_MANIFEST_BYTES, error);
    if (!packed)
        error_prefix(error, "snapshot %s", id.hex);
    return packed;
}

Manifest *region_read_manifest(Store *store, const char *region, SnapshotId id, Error *error)
{
    g_autoptr(GBytes) packed = region_read_packed_manifest(store, region, id, error);
    Manifest *manifest = packed ? manifest_unpack(packed, id, error) : NULL;
    if (packed && !manifest)
        error_prefix(error, "snapshot %s", id.hex);
    return manifest;
}

static bool resolve_prefix(Store *store, const char *region, const char *prefix, SnapshotId *id, Error *error)
{
    g_auto(StoreEntries) entries = {0};
    if (!store_list(store, store_key(region, "snapshots", NULL).text, &entries, error))
        return false;
    size_t matches = 0;
    for (size_t i = 0; i < entries.count; i++) {
        if (is_hex(entries.at[i].name, ID_DIGITS) && g_str_has_prefix(entries.at[i].name, prefix)) {
            g_strlcpy(id->hex, entries.at[i].name, sizeof id->hex);
            matches++;
        }
    }
    if (matches > 1)
        return FAIL(error, ULTRA_INVALID, "%zu snapshots start with %s: give more digits", matches, prefix);
    return matches ||
           FAIL(error, ULTRA_NOT_FOUND, "%s has no snapshot %s in region %s", store_address(store), prefix, region);
}

bool region_resolve(Store *store, const char *region, const char *name, SnapshotId *id, Error *error)
{
    if (!name_check("snapshot or channel", name, error))
        return false;
    Channel channel;
    if (region_read_channel(store, region, name, &channel, error)) {
        *id = channel.releases[0].id;
        return true;
    }
    bool may_be_id = strlen(name) >= SHORTEST_ID_PREFIX && is_hex(name, strlen(name));
    return error->status == ULTRA_NOT_FOUND && may_be_id && resolve_prefix(store, region, name, id, error);
}

bool region_read_recipe(Store *store, const char *region, const char *key, ObjectName *name, json_t **facts,
                        Error *error)
{
    g_autoptr(GBytes) text = store_read(store, store_key(region, "recipes", key).text, MAX_RECIPE_BYTES, error);
    if (!text)
        return false;
    json_auto_t *recipe = json_loadb(g_bytes_get_data(text, NULL), g_bytes_get_size(text), 0, NULL);
    const char *digest;
    json_int_t size;
    json_t *found;
    if (json_unpack(recipe, "{ss sI so}", "object", &digest, "size", &size, "facts", &found) != 0 ||
        !is_hex(digest, DIGEST_DIGITS))
        return FAIL(error, ULTRA_CORRUPT, "recipe %s is damaged", key);
    *name = (ObjectName){.size = (uint64_t)size};
    g_strlcpy(name->digest.hex, digest, sizeof name->digest.hex);
    *facts = json_incref(found);
    return true;
}

bool region_write_recipe(Store *store, const char *region, const char *key, const ObjectName *name, json_t *facts,
                         Error *error)
{
    json_auto_t *recipe =
        json_pack("{ss sI sO}", "object", name->digest.hex, "size", (json_int_t)name->size, "facts", facts);
    char *text = json_dumps(recipe, JSON_COMPACT);
    g_autoptr(GBytes) value = g_bytes_new_with_free_func(text, strlen(text), free, text);
    return store_write(store, store_key(region, "recipes", key).text, value, error);
}

static bool read_channels(Inventory *inventory, Store *store, const char *region, Error *error)
{
    g_auto(StoreEntries) entries = {0};
    if (!store_list(store, store_key(region, "channels", NULL).text, &entries, error))
        return false;
    for (size_t i = 0; i < entries.count; i++) {
        NamedChannel named = {0};
        if (!name_check("channel", entries.at[i].name, error))
            continue;
        g_strlcpy(named.name, entries.at[i].name, sizeof named.name);
        if (!region_read_channel(store, region, named.name, &named.channel, error))
            return false;
        ARRAY_PUSH(inventory->channels, named);
    }
    return true;
}

static int newest_first(const void *one, const void *other)
{
    const ListedSnapshot *a = one, *b = other;
    return a->written != b->written ? COMPARE(b->written, a->written) : strcmp(a->id.hex, b->id.hex);
}

bool inventory_read(Inventory *inventory, Store *store, const char *region, Error *error)
{
    *inventory = (Inventory){0};
    g_auto(StoreEntries) entries = {0};
    if (!name_check("region", region, error) || !read_channels(inventory, store, region, error) ||
        !store_list(store, store_key(region, "snapshots", NULL).text, &entries, error))
        return false;
    for (size_t i = 0; i < entries.count; i++) {
        if (!is_hex(entries.at[i].name, ID_DIGITS))
            continue;
        ListedSnapshot listed = {.written = entries.at[i].modified};
        g_strlcpy(listed.id.hex, entries.at[i].name, sizeof listed.id.hex);
        listed.manifest = region_read_manifest(store, region, listed.id, error);
        if (!listed.manifest && store_has_failed(error))
            return false;
        ARRAY_PUSH(inventory->snapshots, listed);
    }
    ARRAY_SORT(inventory->snapshots, newest_first);
    return true;
}

void inventory_fini(Inventory *inventory)
{
    for (size_t i = 0; i < inventory->snapshots.count; i++)
        manifest_free(inventory->snapshots.at[i].manifest);
    ARRAY_FREE(inventory->snapshots);
    ARRAY_FREE(inventory->channels);
}
