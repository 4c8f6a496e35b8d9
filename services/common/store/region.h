/* What a store holds for one region: its channels, manifests and recipes. */
#pragma once

#include <jansson.h>

#include "common/store/store.h"
#include "snapshot/manifest.h"

/* Fails with ULTRA_NOT_FOUND if the store has no key of the region. */
bool region_exists(Store *store, const char *region, Error *error);

/* ULTRA_NOT_FOUND if nothing has been published to the channel. */
bool region_read_channel(Store *store, const char *region, const char *name, Channel *channel, Error *error);

GBytes *region_read_packed_manifest(Store *store, const char *region, SnapshotId id, Error *error);
Manifest *region_read_manifest(Store *store, const char *region, SnapshotId id, Error *error);

/* The snapshot that `name` stands for: a channel, an id, or four or more digits that start just one id. */
bool region_resolve(Store *store, const char *region, const char *name, SnapshotId *id, Error *error);

/* A recipe names the object that a computation gave, and keeps some facts about it: see preprocessor/artifacts.h. */
bool region_read_recipe(Store *store, const char *region, const char *key, ObjectName *name, json_t **facts,
                        Error *error);
bool region_write_recipe(Store *store, const char *region, const char *key, const ObjectName *name, json_t *facts,
                         Error *error);

typedef struct {
    char name[MAX_NAME_LENGTH + 1];
    Channel channel;
} NamedChannel;

typedef struct {
    SnapshotId id;
    int64_t written;    /* Unix seconds */
    Manifest *manifest; /* NULL if it is damaged, or of another format version */
} ListedSnapshot;

typedef struct {
    ARRAY(NamedChannel) channels;    /* by name */
    ARRAY(ListedSnapshot) snapshots; /* newest first */
} Inventory;

/* Call inventory_fini also on failure. */
bool inventory_read(Inventory *inventory, Store *store, const char *region, Error *error);
void inventory_fini(Inventory *inventory);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Inventory, inventory_fini)
