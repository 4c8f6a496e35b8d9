#include "common/store/backend.h"

/* Also one that has lost a slash, which would otherwise be published to as a folder. */
static bool looks_like_url(const char *text)
{
    const char *scheme = g_uri_peek_scheme(text);
    return strstr(text, "://") || g_strcmp0(scheme, "s3") == 0 || g_strcmp0(scheme, "file") == 0;
}

Store *store_open(const char *url, Error *error)
{
    if (g_str_has_prefix(url, "s3://"))
        return s3_store_open(url + strlen("s3://"), error);
    g_autofree char *path = g_str_has_prefix(url, "file://") ? g_filename_from_uri(url, NULL, NULL) : NULL;
    if (path && (g_str_has_prefix(url, "file:///") || g_str_has_prefix(url, "file://localhost/")))
        return folder_store_open(path, error);
    if (*url && !looks_like_url(url))
        return folder_store_open(url, error);
    error_set(error, ULTRA_INVALID, "\"%s\" is not a store: give a folder, file:///path or s3://bucket/prefix", url);
    return NULL;
}

void store_close(Store *store)
{
    if (!store)
        return;
    if (store->operations->fini)
        store->operations->fini(store);
    g_free(store->address);
    g_free(store);
}

const char *store_address(const Store *store)
{
    return store->address;
}

const char *store_folder(const Store *store)
{
    return store->is_folder ? store->address : NULL;
}

void store_cancel(Store *store)
{
    if (store->operations->cancel)
        store->operations->cancel(store);
}

GBytes *store_read(Store *store, const char *key, size_t most_bytes, Error *error)
{
    return store->operations->read(store, key, most_bytes, error);
}

bool store_write(Store *store, const char *key, GBytes *value, Error *error)
{
    return store->operations->write(store, key, value, error);
}

bool store_download(Store *store, const char *key, int file, uint64_t most_bytes, Error *error)
{
    return store->operations->download(store, key, file, most_bytes, error);
}

bool store_upload(Store *store, const char *key, int file, Error *error)
{
    return store->operations->upload(store, key, file, error);
}

static int compare_names(const void *one, const void *other)
{
    return strcmp(((const StoreEntry *)one)->name, ((const StoreEntry *)other)->name);
}

bool store_list(Store *store, const char *folder, StoreEntries *entries, Error *error)
{
    if (!store->operations->list(store, folder, entries, error)) {
        ARRAY_FREE(*entries);
        return false;
    }
    ARRAY_SORT(*entries, compare_names);
    return true;
}

bool store_size(Store *store, const char *key, uint64_t *size, Error *error)
{
    return store->operations->size(store, key, size, error);
}

bool store_delete(Store *store, const char *key, Error *error)
{
    return store->operations->remove(store, key, error) || error->status == ULTRA_NOT_FOUND;
}

void store_entries_add(StoreEntries *entries, const char *name, StoreEntry entry)
{
    if (*name && g_strlcpy(entry.name, name, sizeof entry.name) < sizeof entry.name)
        ARRAY_PUSH(*entries, entry);
}

void store_entries_fini(StoreEntries *entries)
{
    ARRAY_FREE(*entries);
}

StoreKey store_key(const char *region, const char *folder, const char *name)
{
    StoreKey key;
    g_snprintf(key.text, sizeof key.text, "%s/%s%s%s", region, folder, name ? "/" : "", name ? name : "");
    return key;
}

bool setting_from_environment(const char *variable, int least, int most, int *value, Error *error)
{
    const char *text = g_getenv(variable);
    gint64 number = *value;
    if (text && *text && !g_ascii_string_to_signed(text, 10, least, most, &number, NULL))
        return FAIL(error, ULTRA_INVALID, "%s must be a whole number from %d to %d", variable, least, most);
    *value = (int)number;
    return true;
}
