/* ultractl verify. It uses no cache, as a sound copy there would hide damage in the store. */
#include <stdio.h>
#include <unistd.h>

#include "common/log.h"
#include "common/store/overlays.h"
#include "common/store/region.h"
#include "ctl/commands.h"
#include "ctl/stores.h"
#include "live/live.h"
#include "snapshot/file.h"
#include "snapshot/sample.h"

typedef struct {
    Store *store;
    const char *region;
    int queries;
    UltraSnapshot *last_sound; /* its objects are not read again */
    size_t faults;
} Verifier;

static Object *download(const Verifier *verifier, const char *folder, const ObjectName *name, Error *error)
{
    StoreKey key = store_key(verifier->region, "objects", name->digest.hex);
    g_auto(Draft) draft = {0};
    if (!draft_open(&draft, folder, error) ||
        !store_download(verifier->store, key.text, draft.file, name->size, error) ||
        !draft_commit(&draft, name->digest.hex, error))
        return NULL;
    Object *object = object_open(folder, name, error);
    if (!object)
        error_prefix(error, "the copy of the store's %s", key.text);
    g_autofree char *path = g_build_filename(folder, name->digest.hex, NULL);
    unlink(path);
    return object;
}

static Object *open_object(void *context, const ObjectName *name, Error *error)
{
    const Verifier *verifier = context;
    if (store_folder(verifier->store)) {
        g_autofree char *folder = g_build_filename(store_folder(verifier->store), verifier->region, "objects", NULL);
        return object_open(folder, name, error);
    }
    g_autofree char *folder = g_build_filename(g_get_tmp_dir(), "ultra-verify-XXXXXX", NULL);
    if (!g_mkdtemp(folder)) {
        file_error(error, "write in", g_get_tmp_dir());
        return NULL;
    }
    Object *object = download(verifier, folder, name, error);
    rmdir(folder);
    return object;
}

static void add_fault(Verifier *verifier, const Error *error)
{
    log_error("%s", error->message);
    verifier->faults++;
}

static void verify_snapshot(Verifier *verifier, SnapshotId id)
{
    Error error;
    g_autoptr(GBytes) manifest = region_read_packed_manifest(verifier->store, verifier->region, id, &error);
    ObjectSource source = {open_object, verifier, verifier->last_sound};
    UltraSnapshot *snapshot = manifest ? snapshot_load(manifest, id, &source, &error) : NULL;
    bool ok = snapshot && snapshot_passes_samples(snapshot, verifier->queries, &error);
    printf("%s  %s\n", id.hex, ok ? "ok" : "FAILED");
    if (!ok)
        add_fault(verifier, &error);
    if (snapshot) {
        ultra_snapshot_close(verifier->last_sound);
        verifier->last_sound = snapshot;
    }
}

/* Puts it on the channel's snapshot, as a server would. */
static void verify_overlay(Verifier *verifier, const char *channel, SnapshotId id)
{
    Error error;
    g_autoptr(GBytes) packed = NULL;
    bool is_read = overlays_read(verifier->store, verifier->region, channel, &packed, &error);
    if (is_read && !packed)
        return;
    g_autoptr(GBytes) manifest =
        is_read ? region_read_packed_manifest(verifier->store, verifier->region, id, &error) : NULL;
    ObjectSource source = {open_object, verifier, verifier->last_sound};
    g_autoptr(UltraSnapshot) snapshot = manifest ? snapshot_load(manifest, id, &source, &error) : NULL;
    g_autoptr(UltraSnapshot) live = snapshot ? live_attach_packed(snapshot, packed, &error) : NULL;
    bool ok = live && snapshot_passes_samples(live, verifier->queries, &error);
    printf("overlay of %s  %s\n", channel, ok ? "ok" : "FAILED");
    if (!ok) {
        error_prefix(&error, "channel %s", channel);
        add_fault(verifier, &error);
    }
}

static bool verify_all(Verifier *verifier, Error *error)
{
    g_auto(Inventory) inventory = {0};
    if (!inventory_read(&inventory, verifier->store, verifier->region, error))
        return false;
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t i = 0; i < inventory.channels.count; i++) {
        SnapshotId *id = &inventory.channels.at[i].channel.releases[0].id;
        if (g_hash_table_add(seen, id->hex))
            verify_snapshot(verifier, *id);
        verify_overlay(verifier, inventory.channels.at[i].name, *id);
    }
    for (size_t i = 0; i < inventory.snapshots.count; i++)
        if (g_hash_table_add(seen, inventory.snapshots.at[i].id.hex))
            verify_snapshot(verifier, inventory.snapshots.at[i].id);
    return g_hash_table_size(seen) > 0 || FAIL(error, ULTRA_NOT_FOUND, "region %s has no snapshot", verifier->region);
}

static bool verify_one(Verifier *verifier, const char *name, Error *error)
{
    SnapshotId id;
    if (!region_resolve(verifier->store, verifier->region, name, &id, error))
        return false;
    verify_snapshot(verifier, id);
    verify_overlay(verifier, name, id);
    return true;
}

int verify_command(int argc, char **argv)
{
    Verifier verifier = {.region = "default", .queries = USUAL_SAMPLES};
    const char *url = NULL, *name = NULL;
    const Flag flags[] = {
        REGION_FLAGS(url, verifier.region),
        {"snapshot", "ID", "only this snapshot, or this channel's", .text = &name},
        {"samples", "N", "queries on each slice, against a search with no shortcuts (default: by size)",
         .integer = &verifier.queries, .max = 1000000},
        {0},
    };
    flags_parse(
        &(Usage){.summary = "Checks every hash and offset of a region's snapshots and overlays.", .flags = flags}, argc,
        argv);
    Error error;
    g_autoptr(Store) store = open_region(url, verifier.region, &error);
    verifier.store = store;
    if (!store || !(name ? verify_one(&verifier, name, &error) : verify_all(&verifier, &error)))
        add_fault(&verifier, &error);
    ultra_snapshot_close(verifier.last_sound);
    return verifier.faults ? EXIT_FAILURE : EXIT_SUCCESS;
}
