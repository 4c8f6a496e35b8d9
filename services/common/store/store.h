/* Where snapshots are published: a folder, a file:// URL or s3://bucket/prefix. Keys are paths below
 * that, such as "porto/channels/live". A key changes from one whole value to another, never by parts.
 * A missing key is ULTRA_NOT_FOUND, and a store that fails is ULTRA_IO. Threads may share a store. */
#pragma once

#include "base/array.h"
#include "base/error.h"

typedef struct Store Store;

typedef struct {
    char name[128]; /* the key's last part */
    uint64_t size;
    int64_t modified; /* Unix seconds, by the store's clock */
    bool is_folder;
} StoreEntry;

typedef ARRAY(StoreEntry) StoreEntries;

void store_entries_fini(StoreEntries *entries);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(StoreEntries, store_entries_fini)

typedef struct {
    char text[256];
} StoreKey;

/* "<region>/<folder>/<name>", or the folder itself if `name` is NULL. */
StoreKey store_key(const char *region, const char *folder, const char *name);

/* A row for a table of flags. */
// clang-format off
#define STORE_FLAG(url) {"store", "STORE", "a folder, file:// URL or s3://bucket/prefix", .text = &(url), .required = true}
// clang-format on

/* Reads the URL and the AWS_* variables, but does not contact or create the store. */
Store *store_open(const char *url, Error *error);
void store_close(Store *store);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Store, store_close)

/* Tells this store from any other, and holds no secret. */
const char *store_address(const Store *store);

/* The store's path if it is a folder, or else NULL. */
const char *store_folder(const Store *store);

/* Makes transfers that are under way, and all later ones, fail soon. Any thread may call it. */
void store_cancel(Store *store);

/* For small values, held in memory. */
GBytes *store_read(Store *store, const char *key, size_t most_bytes, Error *error);
bool store_write(Store *store, const char *key, GBytes *value, Error *error);

/* For objects, streamed to and from an open file. */
bool store_download(Store *store, const char *key, int file, uint64_t most_bytes, Error *error);
bool store_upload(Store *store, const char *key, int file, Error *error);

/* Fills empty `entries` with what lies directly in `folder` ("" is the top), by name. A missing folder is empty. */
bool store_list(Store *store, const char *folder, StoreEntries *entries, Error *error);

bool store_size(Store *store, const char *key, uint64_t *size, Error *error);

/* Succeeds if the key is gone already. */
bool store_delete(Store *store, const char *key, Error *error);

/* Whether an error tells of the store itself, and not of a value that is missing or bad. */
static inline bool store_has_failed(const Error *error)
{
    return error->status == ULTRA_IO || error->status == ULTRA_CANCELLED;
}
