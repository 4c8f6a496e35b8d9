#include "common/store/publish.h"

#include <inttypes.h>
#include <time.h>

#include "common/log.h"
#include "common/store/lock.h"
#include "common/store/region.h"
#include "snapshot/sample.h"

/* The trips in `after` that stand for a feed of `before`. A feed that was alone may have been named or split since. */
static uint64_t trips_kept(const Manifest *before, size_t feed, const Manifest *after, size_t day)
{
    uint64_t total = 0;
    for (size_t f = 0; f < after->n_feeds; f++) {
        if (g_str_equal(after->feeds[f], before->feeds[feed]))
            return after->days[day]->feed_trips[f];
        total += after->days[day]->feed_trips[f];
    }
    return before->n_feeds == 1 ? total : 0;
}

static bool covers(const Manifest *manifest, Date date)
{
    return date >= manifest->first_date && (size_t)(date - manifest->first_date) < manifest->n_days;
}

static bool keeps_its_trips(const Manifest *before, const Manifest *after, int max_loss_percent, Error *error)
{
    if (before->is_plain_network && after->is_plain_network)
        return true;
    for (size_t day = 0; day < after->n_days; day++) {
        Date date = after->first_date + (Date)day;
        if (!covers(before, date))
            continue;
        for (size_t feed = 0; feed < before->n_feeds; feed++) {
            uint64_t had = before->days[date - before->first_date]->feed_trips[feed];
            uint64_t kept = trips_kept(before, feed, after, day);
            if (kept < had && (had - kept) * 100 > had * (uint64_t)max_loss_percent)
                return FAIL(error, ULTRA_OUT_OF_RANGE,
                            "on %s, %s%s has %" PRIu64 " trips in place of %" PRIu64 ", a loss of more than %d%%",
                            date_text(date).text, *before->feeds[feed] ? "feed " : "the feed", before->feeds[feed],
                            kept, had, max_loss_percent);
        }
    }
    return true;
}

/* A wrong --from shares no date with the snapshot before, and so would lose no trips. */
static bool keeps_today(const Manifest *before, const UltraSnapshot *after, Error *error)
{
    Date today = zone_date(after->zone, time(NULL));
    if (!covers(before, today) || snapshot_day(after, today))
        return true;
    return FAIL(error, ULTRA_OUT_OF_RANGE, "it covers %s to %s and so leaves out today, which the channel covers now",
                date_text(after->first_date).text, date_text(after->last_date).text);
}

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

static bool passes_guard(const Publisher *publisher, const Channel *channel, const UltraSnapshot *snapshot,
                         Error *error)
{
    if (publisher->force || channel->count == 0)
        return true;
    if (publisher->respects_rollbacks && !is_not_withdrawn(publisher, snapshot, error))
        return false;
    g_autoptr(Manifest) before =
        region_read_manifest(publisher->store, publisher->region, channel->releases[0].id, error);
    if (!before && !store_has_failed(error))
        log_warning("there are no trips to compare with: %s", error->message);
    if (!before)
        return !store_has_failed(error);
    return (keeps_today(before, snapshot, error) &&
            keeps_its_trips(before, snapshot->manifest, publisher->max_loss_percent, error)) ||
           FAIL_IN(error, "snapshot %s is held back from channel %s (promote it with --force if this is intended)",
                   snapshot->id, publisher->channel);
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
    if (dropped)
        withdraw(publisher, *dropped, manifest);
    return true;
}

bool publish(const Publisher *publisher, const UltraSnapshot *snapshot, Error *error)
{
    g_autoptr(StoreLock) lock = store_lock(publisher->store, publisher->region, CHANNELS_LOCK, LOCK_ALONE, error);
    if (!lock)
        return false;
    Channel channel;
    if (!region_read_channel(publisher->store, publisher->region, publisher->channel, &channel, error)) {
        if (store_has_failed(error) || error->status == ULTRA_INVALID)
            return false;
        if (error->status != ULTRA_NOT_FOUND)
            log_warning("starting a new history: %s", error->message);
    }
    if (channel.count > 0 && g_str_equal(channel.releases[0].id.hex, snapshot->id)) {
        log_info("channel %s has snapshot %s already", publisher->channel, snapshot->id);
        announcer_send(publisher->announcer, publisher->region, publisher->channel, snapshot->id);
        return true;
    }
    if (!passes_guard(publisher, &channel, snapshot, error))
        return false;
    SnapshotId id;
    memcpy(id.hex, snapshot->id, sizeof id.hex);
    channel_push(&channel, id, time(NULL));
    return move_channel(publisher, lock, &channel, NULL, error);
}

bool promote(const Publisher *publisher, const char *name, SnapshotId *id, Error *error)
{
    if (!name_check("channel", publisher->channel, error) ||
        !region_resolve(publisher->store, publisher->region, name, id, error))
        return false;
    g_autoptr(Loader) loader = loader_new(publisher->store, publisher->cache);
    g_autoptr(UltraSnapshot) snapshot = loader_load_id(loader, publisher->region, *id, error);
    return snapshot && snapshot_passes_samples(snapshot, USUAL_SAMPLES, error) && publish(publisher, snapshot, error);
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
