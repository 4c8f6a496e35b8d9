/* What each kind of store implements. store.h describes the operations. */
#pragma once

#include "common/store/store.h"

typedef struct {
    GBytes *(*read)(Store *store, const char *key, size_t most_bytes, Error *error);
    bool (*write)(Store *store, const char *key, GBytes *value, Error *error);
    bool (*download)(Store *store, const char *key, int file, uint64_t most_bytes, Error *error);
    bool (*upload)(Store *store, const char *key, int file, Error *error);
    bool (*list)(Store *store, const char *folder, StoreEntries *entries, Error *error); /* in any order */
    bool (*size)(Store *store, const char *key, uint64_t *size, Error *error);
    bool (*remove)(Store *store, const char *key, Error *error);
    void (*cancel)(Store *store); /* may be NULL */
    void (*fini)(Store *store);   /* may be NULL */
} StoreOperations;

/* A backend's own structure starts with this one. */
struct Store {
    const StoreOperations *operations;
    char *address;
    bool is_folder; /* then the address is its absolute path */
};

Store *folder_store_open(const char *path, Error *error);
Store *s3_store_open(const char *bucket_and_prefix, Error *error);

/* Leaves out a name that is too long to be one of ours. */
void store_entries_add(StoreEntries *entries, const char *name, StoreEntry entry);

/* A whole number from the environment. `*value` stays as it is if the variable is unset or empty. */
bool setting_from_environment(const char *variable, int least, int most, int *value, Error *error);
