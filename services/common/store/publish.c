#include "common/store/publish.h"

#include <time.h>

#include "common/log.h"
#include "common/store/lock.h"
#include "common/store/region.h"
#include "snapshot/sample.h"

/* The key that is there while a snapshot of these inputs stands rolled back from the channel. */
static StoreKey withdrawal_key(const Publisher *publisher, const Manifest *manifest)
{
    g_autoptr(GString) text = g_string_new(publisher->channel);
    for (size_t i = 0; i < manifest->n_inputs; i++)
        g_string_append_printf(text, " %s", manifest->inputs[i]->sha256);
    return store_key(publisher->region, "withdrawn", digest_of(text->str, text->len).hex);
}

static bool is_not_withdrawn(const Publisher *publisher, const UltraSnapshot *snapshot, Error *error)
{
    uint64_t size;
    if (!store_size(publisher->store, withdrawal_key(publisher, snapshot->manifest).text, &size, error))
        return !store_has_failed(error);
    return FAIL(error, ULTRA_OUT_OF_RANGE,
                "snapshot %s is held back from channel %s (promote it if this is intended): a snapshot of the same "
                "sources was rolled back",
                snapshot->id, publisher->channel);
}

/* A failure here is no reason to fail a rollback that has happened. */
static void withdraw(const Publisher *publisher, SnapshotId dropped, const Manifest *present)
{
    Error error;
    g_autoptr(Manifest) manifest = region_read_manifest(publisher->store, publisher->region, dropped, &error);
    StoreKey key = withdrawal_key(publisher, manifest ? manifest : present);
    if (g_str_equal(key.text, withdrawal_key(publisher, present).text))
        return;
    g_autoptr(GBytes) value = g_bytes_new(dropped.hex, ID_DIGITS);
    if (!store_write(publisher->store, key.text, value, &error))
        log_warning("the service may publish the same sources again: %s", error.message);
}

/* What is damaged cannot be compared with, and must not block its own repair. */
static bool goes_on_without(const char *what, const Error *error)
{
    if (!store_has_failed(error))
        log_warning("there are no %s to compare with: %s", what, error->message);
    return !store_has_failed(error);
}

static bool find_faults(const Publisher *publisher, SnapshotId present, const UltraSnapshot *snapshot, json_t *faults,
                        Error *error)
{
    g_autoptr(Manifest) manifest = region_read_manifest(publisher->store, publisher->region, present, error);
    if (!manifest)
        return goes_on_without("trips", error);
    gates_check_dates(manifest, snapshot, publisher->max_loss_percent, faults);
    if (manifest->is_plain_network || snapshot->manifest->is_plain_network)
        return true;
    g_autoptr(Loader) loader = loader_new(publisher->store, publisher->cache);
    g_autoptr(UltraSnapshot) before = loader_load_beside(loader, present, snapshot, error);
    if (!before)
        return goes_on_without("stops and journeys", error);
    gates_check_content(before, snapshot, publisher->max_loss_percent, faults);
    return true;
}

static bool is_serving(const Channel *channel, const char *id)
{
    return channel->count > 0 && g_str_equal(channel->releases[0].id.hex, id);
}

static bool passes_gates(const Publisher *publisher, const Channel *channel, const UltraSnapshot *snapshot,
                         json_t *faults, Error *error)
{
    if (publisher->force || channel->count == 0 || is_serving(channel, snapshot->id))
        return true;
    if (!find_faults(publisher, channel->releases[0].id, snapshot, faults, error))
        return false;
    g_autoptr(GString) reasons = g_string_new(NULL);
    for (size_t i = 0; i < json_array_size(faults); i++)
        g_string_append_printf(reasons, "%s%s", i ? "; " : "",
                               json_string_value(json_object_get(json_array_get(faults, i), "message")));
    return reasons->len == 0 ||
           FAIL(error, ULTRA_OUT_OF_RANGE,
                "snapshot %s is held back from channel %s (promote it with --force if this is intended): %s",
                snapshot->id, publisher->channel, reasons->str);
}

/* A cache may hold what the store has lost, and gc may have run since the snapshot was loaded. */
static bool is_complete(const Publisher *publisher, SnapshotId id, const Manifest *manifest, Error *error)
{
    ObjectNames names = manifest_objects(manifest);
    bool ok = true;
    for (size_t i = 0; ok && i < names.count; i++) {
        StoreKey key = store_key(publisher->region, "objects", names.at[i].digest.hex);
        uint64_t size;
        ok = store_size(publisher->store, key.text, &size, error) &&
             (size == names.at[i].size || FAIL(error, ULTRA_CORRUPT, "%s has the wrong size", key.text));
    }
    ARRAY_FREE(names);
    return ok || FAIL_IN(error, "snapshot %s is incomplete", id.hex);
}

static void warn_of_slow_dates(const Publisher *publisher, const Manifest *manifest)
{
    size_t slow_dates = manifest_slow_dates(manifest);
    if (slow_dates > 0)
        log_warning("%zu of the snapshot's %zu dates are slow, until channel %s gets one with their shortcuts",
                    slow_dates, manifest->n_days, publisher->channel);
}

/* `dropped` is the snapshot that a rollback leaves, or NULL. */
static bool move_channel(const Publisher *publisher, StoreLock *lock, const Channel *channel, const SnapshotId *dropped,
                         Error *error)
{
    SnapshotId id = channel->releases[0].id;
    g_autoptr(Manifest) manifest = region_read_manifest(publisher->store, publisher->region, id, error);
    if (!manifest && dropped && error->status == ULTRA_NOT_FOUND)
        return FAIL(error, ULTRA_NOT_FOUND, "the snapshot before, %s, is no longer in the store", id.hex);
    g_autoptr(GBytes) text = channel_text(channel);
    StoreKey key = store_key(publisher->region, "channels", publisher->channel);
    if (!manifest || !is_complete(publisher, id, manifest, error) ||
        !store_delete(publisher->store, withdrawal_key(publisher, manifest).text, error) ||
        !store_lock_check(lock, error) || !store_write(publisher->store, key.text, text, error))
        return false;
    announcer_send(publisher->announcer, publisher->region, publisher->channel, id.hex);
    log_write(LOG_INFO,
              LOG_FIELDS({"region", publisher->region}, {"channel", publisher->channel}, {"snapshot", id.hex}),
              dropped ? "rolled back" : "published");
    if (dropped) {
        withdraw(publisher, *dropped, manifest);
        warn_of_slow_dates(publisher, manifest);
    }
    return true;
}

/* A channel that is missing or damaged is empty. */
static bool read_history(const Publisher *publisher, Channel *channel, Error *error)
{
    error->status = ULTRA_OK;
    return region_read_channel(publisher->store, publisher->region, publisher->channel, channel, error) ||
           !(store_has_failed(error) || error->status == ULTRA_INVALID);
}

bool channel_serves(const Publisher *publisher, const char *id)
{
    Channel channel;
    Error ignored;
    return read_history(publisher, &channel, &ignored) && is_serving(&channel, id);
}

/* How the channel's present snapshot stands to a new one. */
typedef struct {
    bool has_same_timetable;
    size_t slow_dates;
} Present;

static bool read_present(const Publisher *publisher, const Channel *channel, const UltraSnapshot *snapshot,
                         Present *present, Error *error)
{
    *present = (Present){0};
    if (channel->count == 0)
        return true;
    g_autoptr(Manifest) manifest =
        region_read_manifest(publisher->store, publisher->region, channel->releases[0].id, error);
    if (manifest)
        *present = (Present){manifest_has_timetable_of(manifest, snapshot->manifest), manifest_slow_dates(manifest)};
    return manifest || !store_has_failed(error);
}

/* With the lock held, for a snapshot that has passed the gates. */
static bool advance_channel(const Publisher *publisher, StoreLock *lock, Channel *channel,
                            const UltraSnapshot *snapshot, Stage stage, Error *error)
{
    Present present;
    if (!read_present(publisher, channel, snapshot, &present, error))
        return false;
    if (stage == LATER_STAGE && !present.has_same_timetable)
        return FAIL(error, ULTRA_OUT_OF_RANGE,
                    "snapshot %s is held back from channel %s (promote it if this is intended): the channel has moved "
                    "since this build first published",
                    snapshot->id, publisher->channel);
    size_t slow_dates = manifest_slow_dates(snapshot->manifest);
    if (stage != NO_STAGE && present.has_same_timetable && slow_dates > 0 && present.slow_dates <= slow_dates) {
        log_info("channel %s has this timetable already, with no more slow dates", publisher->channel);
        return true;
    }
    if (present.has_same_timetable && present.slow_dates > 0)
        channel_pop(channel);
    SnapshotId id;
    memcpy(id.hex, snapshot->id, sizeof id.hex);
    channel_push(channel, id, time(NULL));
    return move_channel(publisher, lock, channel, NULL, error);
}

/* The gates may have to fetch a whole snapshot, which a rollback should not wait for. So they come before the lock,
 * and again only if the channel has moved meanwhile. */
bool publish(const Publisher *publisher, const UltraSnapshot *snapshot, Stage stage, json_t *faults, Error *error)
{
    Channel judged, channel;
    if (!read_history(publisher, &judged, error) || !passes_gates(publisher, &judged, snapshot, faults, error))
        return false;
    g_autoptr(StoreLock) lock = store_lock(publisher->store, publisher->region, CHANNELS_LOCK, LOCK_ALONE, error);
    if (!lock || !read_history(publisher, &channel, error))
        return false;
    if (channel.count == 0 && error->status != ULTRA_OK && error->status != ULTRA_NOT_FOUND)
        log_warning("starting a new history: %s", error->message);
    if (is_serving(&channel, snapshot->id)) {
        log_info("channel %s has snapshot %s already", publisher->channel, snapshot->id);
        announcer_send(publisher->announcer, publisher->region, publisher->channel, snapshot->id);
        return true;
    }
    bool heeds_rollbacks = publisher->respects_rollbacks && !publisher->force && channel.count > 0;
    bool has_moved = judged.count == 0 || !is_serving(&channel, judged.releases[0].id.hex);
    if ((heeds_rollbacks && !is_not_withdrawn(publisher, snapshot, error)) ||
        (has_moved && !passes_gates(publisher, &channel, snapshot, faults, error)))
        return false;
    return advance_channel(publisher, lock, &channel, snapshot, stage, error);
}

bool promote(const Publisher *publisher, const char *name, SnapshotId *id, Error *error)
{
    if (!name_check("channel", publisher->channel, error) ||
        !region_resolve(publisher->store, publisher->region, name, id, error))
        return false;
    g_autoptr(Loader) loader = loader_new(publisher->store, publisher->cache);
    g_autoptr(UltraSnapshot) snapshot = loader_load_id(loader, publisher->region, *id, error);
    json_auto_t *faults = json_array();
    if (!snapshot || !snapshot_passes_samples(snapshot, USUAL_SAMPLES, error) ||
        !publish(publisher, snapshot, NO_STAGE, faults, error))
        return false;
    warn_of_slow_dates(publisher, snapshot->manifest);
    return true;
}

/* The earlier snapshot has passed its samples before, and servers hash it as they load it. So this is quick. */
bool roll_back(const Publisher *publisher, SnapshotId *id, Error *error)
{
    Channel channel;
    /* Taking the lock writes to the store, so a mistyped name is caught first. */
    if (!region_read_channel(publisher->store, publisher->region, publisher->channel, &channel, error))
        return false;
    g_autoptr(StoreLock) lock = store_lock(publisher->store, publisher->region, CHANNELS_LOCK, LOCK_ALONE, error);
    if (!lock || !region_read_channel(publisher->store, publisher->region, publisher->channel, &channel, error))
        return false;
    if (channel.count < 2)
        return FAIL(error, ULTRA_NOT_FOUND, "channel %s has no earlier snapshot to go back to", publisher->channel);
    SnapshotId dropped = channel.releases[0].id;
    channel_pop(&channel);
    *id = channel.releases[0].id;
    return move_channel(publisher, lock, &channel, &dropped, error);
}

bool publisher_listen(Publisher *publisher, const char *url, Error *error)
{
    publisher->announcer = url ? announcer_new(url, error) : NULL;
    if (!url || publisher->announcer)
        return true;
    if (error->status != ULTRA_IO)
        return false;
    log_warning("%s; servers will see the change at their next poll", error->message);
    return true;
}
