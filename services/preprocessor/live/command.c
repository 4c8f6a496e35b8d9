#include "preprocessor/live/command.h"

#include <math.h>

#include "base/cpu.h"
#include "common/log.h"
#include "common/metrics.h"
#include "common/signals.h"
#include "preprocessor/live/live_report.h"
#include "preprocessor/settings.h"

static void write_metrics(GString *page, void *updater)
{
    updaters_write_metrics(&(Updater *){updater}, 1, page);
}

static bool run_once(Updater *updater, Error *error)
{
    bool ok = updater_run_once(updater, error);
    json_auto_t *report = updater_report(updater);
    live_report_print(stdout, report);
    return ok;
}

static bool run_until_stopped(Updater *updater, Store *store, const char *metrics_address, Error *error)
{
    MetricsServer *metrics =
        metrics_address ? metrics_server_start(metrics_address, write_metrics, updater, error) : NULL;
    if (metrics_address && !metrics)
        return false;
    updater_start(updater);
    signals_wait(INFINITY);
    log_info("stopping");
    updater_cancel(updater);
    store_cancel(store);
    metrics_server_stop(metrics);
    return true;
}

static void read_sources(LiveSettings *settings, const FlagList *feeds, const FlagList *headers)
{
    Error error;
    for (size_t f = 0; f < feeds->count; f++)
        if (!live_settings_add(settings, feeds->at[f], &error))
            usage_error("--feed: %s", error.message);
    for (size_t h = 0; h < headers->count; h++)
        if (!live_settings_add_header(settings, headers->at[h], &error))
            usage_error("--feed-header: %s", error.message);
}

static void check_options(const UpdaterOptions *options, const char *cpu)
{
    Error error;
    if (!cpu_path_choose(cpu, &error) || !name_check("region", options->publisher->region, &error))
        usage_error("%s", error.message);
    for (size_t c = 0; c < options->settings->channels.count; c++)
        if (!name_check("channel", options->settings->channels.at[c], &error))
            usage_error("%s", error.message);
    g_autoptr(GTimeZone) any = g_time_zone_new_utc();
    if (options->now && !moment_parse_now(options->now, any, &(int64_t){0}))
        usage_error(
            "--now: \"%.80s\" is not a time, such as 2024-10-30T08:00:00Z, \"2024-10-30 08:00\" or Unix seconds",
            options->now);
}

int live_command(int argc, char **argv)
{
    g_auto(LiveSettings) settings = LIVE_SETTINGS_DEFAULTS;
    Publisher publisher = PUBLISHER_DEFAULTS;
    UpdaterOptions options = {.settings = &settings, .publisher = &publisher, .threads = default_threads()};
    FlagList feeds = {0}, headers = {0};
    const char *url = NULL, *announce = NULL, *metrics = NULL, *cpu = "auto";
    bool is_once = false;
    const Flag flags[] = {
        STORE_FLAG(url),
        {"feed", "[NAME=]URL_OR_FILE", "GTFS-Realtime trip updates or alerts, for the feed with that name",
         .list = &feeds, .required = true},
        {"feed-header", "[NAME=]HEADER", "send this with a feed's URLs, such as 'X-Key: ${FEED_KEY}'",
         .list = &headers},
        {"once", NULL, "publish one overlay, and end", .on = &is_once},
        {"every", "SECONDS", "how often to read the sources", .number = &settings.every, .min = 0.001,
         .max = SECONDS_PER_DAY},
        {"max-age", "SECONDS", "how long a message holds, from when it was made", .integer = &settings.max_age,
         .min = 1, .max = MAX_LIVE_MAX_AGE},
        {"now", "TIME", "read the messages as if it were this time, to replay a recording", .text = &options.now},
        {"region", "NAME", "the region to update", .text = &publisher.region},
        {"channel", "NAME", "a channel to update (default: live)", .list = &settings.channels},
        ANNOUNCE_FLAG(announce),
        {"report", "FILE", "keep the full report here, as JSON", .text = &options.report},
        {"metrics", "HOST:PORT", "serve Prometheus's /metrics here", .text = &metrics},
        {"cache", "FOLDER", "where an S3 store's objects are kept", .text = &publisher.cache.folder},
        MACHINE_FLAGS(options.threads, cpu),
        {0},
    };
    flags_parse(&(Usage){.summary = "Publishes live data for the snapshot that a channel names.", .flags = flags}, argc,
                argv);
    check_options(&options, cpu);
    read_sources(&settings, &feeds, &headers);
    if (!is_once)
        signals_hold();
    Error error;
    g_autoptr(Store) store = store_open(url, &error);
    publisher.store = store;
    if (store && store_folder(store))
        publisher.cache.folder = NULL;
    Updater *updater = store && publisher_listen(&publisher, announce, &error) ? updater_new(&options, &error) : NULL;
    bool ok = updater && (is_once ? run_once(updater, &error) : run_until_stopped(updater, store, metrics, &error));
    updater_free(updater);
    announcer_free(publisher.announcer);
    return ok ? EXIT_SUCCESS : command_failed(&error);
}
