/* ultractl snapshots, promote, rollback and gc. */
#include "ctl/stores.h"

#include <stdio.h>
#include <time.h>

#include "base/text.h"
#include "common/rpc/json.h"
#include "common/store/gc.h"
#include "common/store/listing.h"
#include "common/store/publish.h"
#include "common/store/region.h"
#include "ctl/commands.h"

Store *open_region(const char *url, const char *region, Error *error)
{
    if (!name_check("region", region, error))
        usage_error("%s", error->message);
    g_autoptr(Store) store = store_open(url, error);
    return store && region_exists(store, region, error) ? g_steal_pointer(&store) : NULL;
}

static char *joined(char *const *words, size_t count)
{
    g_autoptr(GString) text = g_string_new(count ? "" : "-");
    for (size_t i = 0; i < count; i++)
        g_string_append_printf(text, "%s%s", i ? "," : "", words[i]);
    return text_printable(text->str);
}

typedef struct {
    char text[32];
} TimeText;

static TimeText utc_text(const Google__Protobuf__Timestamp *moment)
{
    TimeText time = {""};
    struct tm parts;
    if (gmtime_r(&(time_t){moment->seconds}, &parts))
        strftime(time.text, sizeof time.text, "%F %T", &parts);
    return time;
}

static void print_overlay(const char *channel, const Ultra__V1__OverlaySummary *overlay)
{
    if (overlay->readable)
        printf("Channel %s has overlay %s of %s UTC for %s: %.1f kB, with %u of %u sources stale.\n", channel,
               overlay->id, utc_text(overlay->published_at).text, overlay->snapshot_id,
               (double)overlay->size_bytes / 1e3, overlay->stale_source_count, overlay->source_count);
    else
        printf("Channel %s has an overlay that is damaged, or of another version.\n", channel);
}

static void print_snapshot(const SnapshotSummary *snapshot)
{
    g_autofree char *channels = joined(snapshot->channels, snapshot->n_channels);
    g_autofree char *profiles = joined(snapshot->profiles, snapshot->n_profiles);
    printf("%s  %s  %-12s  ", snapshot->id, utc_text(snapshot->written_at).text, channels);
    if (snapshot->readable)
        printf("%s to %s  %8.1f  %s", snapshot->first_date, snapshot->last_date, (double)snapshot->size_bytes / 1e6,
               profiles);
    else
        fputs("damaged, or of another format version", stdout);
    if (snapshot->slow_date_count)
        printf("  (slow dates: %u)", snapshot->slow_date_count);
    putchar('\n');
}

int snapshots_command(int argc, char **argv)
{
    const char *url = NULL, *region = "default";
    bool as_json = false;
    const Flag flags[] = {
        REGION_FLAGS(url, region),
        {"json", NULL, "print JSON, with each channel's history", .on = &as_json},
        {0},
    };
    flags_parse(&(Usage){.summary = "Lists a region's snapshots, newest first.", .flags = flags}, argc, argv);
    Error error;
    g_autoptr(Store) store = open_region(url, region, &error);
    g_autoptr(SnapshotList) list = store ? snapshot_list_read(store, region, &error) : NULL;
    if (!list)
        return command_failed(&error);
    if (as_json) {
        rpc_print_json(&list->base);
        return EXIT_SUCCESS;
    }
    printf("%-16s  %-19s  %-12s  %-24s  %8s  %s\n", "SNAPSHOT", "WRITTEN (UTC)", "CHANNELS", "DATES", "MB", "PROFILES");
    for (size_t i = 0; i < list->n_snapshots; i++)
        print_snapshot(list->snapshots[i]);
    for (size_t i = 0; i < list->n_channels; i++)
        if (list->channels[i]->overlay)
            print_overlay(list->channels[i]->name, list->channels[i]->overlay);
    return EXIT_SUCCESS;
}

/* Promotes the snapshot that `name` stands for, or rolls back if it is NULL. */
static int move_channel(Publisher *publisher, const char *url, const char *announce, const char *name)
{
    Error error;
    if (!name_check("channel", publisher->channel, &error))
        usage_error("%s", error.message);
    g_autoptr(Store) store = open_region(url, publisher->region, &error);
    publisher->store = store;
    SnapshotId id;
    bool ok = store && publisher_listen(publisher, announce, &error) &&
              (name ? promote(publisher, name, &id, &error) : roll_back(publisher, &id, &error));
    announcer_free(publisher->announcer);
    if (!ok)
        return command_failed(&error);
    printf("%s/%s now serves %s\n", publisher->region, publisher->channel, id.hex);
    return EXIT_SUCCESS;
}

int promote_command(int argc, char **argv)
{
    Publisher publisher = PUBLISHER_DEFAULTS;
    const char *url = NULL, *announce = NULL, *name = NULL;
    const Flag flags[] = {
        REGION_FLAGS(url, publisher.region),
        GUARD_FLAGS(publisher),
        FORCE_FLAG(publisher),
        ANNOUNCE_FLAG(announce),
        {"cache", "FOLDER", "where an S3 store's objects are kept locally", .text = &publisher.cache.folder},
        {0},
    };
    const char *summary = "Checks a snapshot, given by its id or by another channel, and points a channel at it.";
    flags_parse(&(Usage){summary, flags, "ID", &name, 1}, argc, argv);
    return move_channel(&publisher, url, announce, name);
}

int rollback_command(int argc, char **argv)
{
    Publisher publisher = PUBLISHER_DEFAULTS;
    const char *url = NULL, *announce = NULL;
    const Flag flags[] = {
        REGION_FLAGS(url, publisher.region),
        {"channel", "NAME", "the channel to take back", .text = &publisher.channel},
        ANNOUNCE_FLAG(announce),
        {0},
    };
    flags_parse(&(Usage){.summary = "Returns a channel to the snapshot before.", .flags = flags}, argc, argv);
    return move_channel(&publisher, url, announce, NULL);
}

int gc_command(int argc, char **argv)
{
    const char *url = NULL, *region = "default";
    GcOptions options = GC_DEFAULTS;
    const Flag flags[] = {
        REGION_FLAGS(url, region),
        GC_FLAGS(options),
        {"dry-run", NULL, "only count what would be deleted", .on = &options.is_dry_run},
        {0},
    };
    flags_parse(&(Usage){.summary = "Deletes what no channel, recent history or build needs.", .flags = flags}, argc,
                argv);
    Error error;
    GcResult result;
    g_autoptr(Store) store = open_region(url, region, &error);
    if (!store || !collect_garbage(store, region, options, &result, &error))
        return command_failed(&error);
    if (result.is_put_off)
        puts("Deleted nothing, as a build or another gc is under way.");
    else
        printf("%s %zu snapshots and %zu objects, %.1f MB.\n", options.is_dry_run ? "Would delete" : "Deleted",
               result.snapshots, result.objects, (double)result.bytes / 1e6);
    if (result.overlays > 0)
        printf("%s %zu stale overlays.\n", options.is_dry_run ? "Would delete" : "Deleted", result.overlays);
    return EXIT_SUCCESS;
}
