/* GLib allocates with malloc, so protobuf-c can free the message as if it had unpacked it. */
#include "common/store/listing.h"

#include <time.h>

#include "base/date.h"
#include "common/store/overlays.h"
#include "common/store/region.h"

static void describe_contents(SnapshotSummary *summary, const Manifest *manifest)
{
    summary->readable = true;
    summary->first_date = g_strdup(date_text(manifest->first_date).text);
    summary->last_date = g_strdup(date_text(manifest->first_date + (Date)manifest->n_days - 1).text);
    summary->size_bytes = manifest_bytes(manifest);
    summary->slow_date_count = (uint32_t)manifest_slow_dates(manifest);
    summary->profiles = g_new(char *, manifest->n_profiles);
    for (size_t p = 0; p < manifest->n_profiles; p++)
        summary->profiles[summary->n_profiles++] = g_strdup(manifest->profiles[p]->name);
}

static SnapshotSummary *summary_of(const ListedSnapshot *snapshot, const Inventory *inventory)
{
    SnapshotSummary *summary = g_new(SnapshotSummary, 1);
    ultra__v1__snapshot_summary__init(summary);
    summary->id = g_strdup(snapshot->id.hex);
    summary->written_at = g_new(Google__Protobuf__Timestamp, 1);
    google__protobuf__timestamp__init(summary->written_at);
    summary->written_at->seconds = snapshot->written;
    summary->channels = g_new(char *, inventory->channels.count);
    for (size_t c = 0; c < inventory->channels.count; c++)
        if (g_str_equal(inventory->channels.at[c].channel.releases[0].id.hex, snapshot->id.hex))
            summary->channels[summary->n_channels++] = g_strdup(inventory->channels.at[c].name);
    if (snapshot->manifest)
        describe_contents(summary, snapshot->manifest);
    return summary;
}

static Ultra__V1__ChannelHistory *history_of(const NamedChannel *named)
{
    Ultra__V1__ChannelHistory *history = g_new(Ultra__V1__ChannelHistory, 1);
    ultra__v1__channel_history__init(history);
    history->name = g_strdup(named->name);
    history->snapshot_ids = g_new(char *, named->channel.count);
    for (size_t i = 0; i < named->channel.count; i++)
        history->snapshot_ids[history->n_snapshot_ids++] = g_strdup(named->channel.releases[i].id.hex);
    return history;
}

static Ultra__V1__OverlaySummary *overlay_summary_of(GBytes *packed)
{
    Ultra__V1__OverlaySummary *summary = g_new(Ultra__V1__OverlaySummary, 1);
    ultra__v1__overlay_summary__init(summary);
    summary->id = g_strdup(overlay_id(packed).hex);
    summary->size_bytes = g_bytes_get_size(packed);
    g_autoptr(Overlay) overlay = overlay_unpack(packed, &(Error){0});
    if (!overlay)
        return summary;
    summary->readable = true;
    summary->snapshot_id = g_strdup(overlay->snapshot_id);
    summary->published_at = g_new(Google__Protobuf__Timestamp, 1);
    google__protobuf__timestamp__init(summary->published_at);
    summary->published_at->seconds = overlay->published_at;
    summary->source_count = (uint32_t)overlay->n_sources;
    for (size_t s = 0; s < overlay->n_sources; s++)
        summary->stale_source_count += source_is_stale(overlay->sources[s], time(NULL));
    return summary;
}

SnapshotList *snapshot_list_read(Store *store, const char *region, Error *error)
{
    g_auto(Inventory) inventory = {0};
    if (!inventory_read(&inventory, store, region, error))
        return NULL;
    g_autoptr(GPtrArray) overlays = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    for (size_t i = 0; i < inventory.channels.count; i++) {
        GBytes *packed;
        if (!overlays_read(store, region, inventory.channels.at[i].name, &packed, error))
            return NULL;
        g_ptr_array_add(overlays, packed);
    }
    SnapshotList *list = g_new(SnapshotList, 1);
    ultra__v1__list_snapshots_response__init(list);
    list->snapshots = g_new(SnapshotSummary *, inventory.snapshots.count);
    for (size_t i = 0; i < inventory.snapshots.count; i++)
        list->snapshots[list->n_snapshots++] = summary_of(&inventory.snapshots.at[i], &inventory);
    list->channels = g_new(Ultra__V1__ChannelHistory *, inventory.channels.count);
    for (size_t i = 0; i < inventory.channels.count; i++) {
        list->channels[list->n_channels++] = history_of(&inventory.channels.at[i]);
        list->channels[i]->overlay = overlays->pdata[i] ? overlay_summary_of(overlays->pdata[i]) : NULL;
    }
    return list;
}

void snapshot_list_free(SnapshotList *list)
{
    ultra__v1__list_snapshots_response__free_unpacked(list, NULL);
}
