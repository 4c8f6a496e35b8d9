/* ultra-preprocessor: turns timetables and streets into snapshots, and publishes them. */
#include <signal.h>

#include "base/cpu.h"
#include "common/log.h"
#include "preprocessor/live/command.h"
#include "preprocessor/service/config.h"
#include "preprocessor/service/serve.h"
#include "preprocessor/sources.h"
#include "preprocessor/summary.h"
#include "preprocessor/tidy.h"
#include "snapshot/file.h"

enum { PROGRESS_SECONDS = 2 };

// clang-format off
#define BUILD_FLAGS(settings, report, announce, cpu) \
    {"report", "FILE", "write the full report here, as JSON", .text = &(report)}, \
    {"region", "NAME", "the region to publish", .text = &(settings).publisher.region}, \
    GUARD_FLAGS((settings).publisher), \
    FORCE_FLAG((settings).publisher), \
    ANNOUNCE_FLAG(announce), \
    {"cache", "FOLDER", "where downloads and an S3 store's objects are kept", \
     .text = &(settings).publisher.cache.folder}, \
    HEADER_FLAGS(settings), \
    MACHINE_FLAGS((settings).options.threads, cpu)
// clang-format on

static bool show_progress(void *pace, Progress progress)
{
    if (progress_is_due(pace, progress))
        log_progress(NULL, progress);
    return true;
}

/* The report's file is opened first, so that a wrong path fails before anything is published. */
static bool run_and_report(BuildOptions options, const Publisher *publisher, const char *path, Error *error)
{
    FILE *file = path ? fopen(path, "we") : NULL;
    if (path && !file)
        return FAIL_ON_FILE(error, "write", path);
    ProgressPace pace = {.interval = PROGRESS_SECONDS};
    options.on_progress = show_progress;
    options.context = &pace;
    json_auto_t *report = json_object();
    bool ok = build_run(&options, publisher, report, error);
    print_summary(stdout, report);
    if (!file)
        return ok;
    bool written = json_dumpf(report, file, REPORT_FORMAT) == 0 && fputc('\n', file) != EOF;
    written = fclose(file) == 0 && written;
    return ok && (written || FAIL_ON_FILE(error, "write", path));
}

/* Points the settings' URLs at fresh copies. `failures` is as for sources_download. */
static bool download_sources(Settings *settings, const char *cache, uint64_t *failures, Error *error)
{
    g_autofree char *folder = sources_folder(cache);
    g_autoptr(Sources) sources = sources_new(settings, folder, error);
    if (!sources)
        return false;
    HttpClient *http = http_client_new((HttpPatience){.attempts = 3, .stall_seconds = 30, .longest_wait_seconds = 120});
    bool ok = sources_download(sources, http, ASK_NOW, failures, error);
    http_client_free(http);
    return ok;
}

/* So that the report of an earlier build is not taken for this one's. */
static int failed_before_import(const char *report_path, const Error *error)
{
    json_auto_t *report = json_pack("{ss}", "error", error->message);
    if (report_path && json_dump_file(report, report_path, REPORT_FORMAT) != 0)
        log_warning("cannot write %s", report_path);
    return command_failed(error);
}

/* `check` takes all of build's flags, so that any build's command line can be tried first. */
static int build_or_check(bool publishes, const char *summary, int argc, char **argv)
{
    g_auto(Settings) settings;
    settings_init(&settings);
    Publisher *publisher = &settings.publisher;
    const char *url = NULL, *announce = NULL, *report = NULL, *cpu = "auto";
    Flag flags[] = {
        STORE_FLAG(url),
        INPUT_FLAGS(settings),
        BUILD_FLAGS(settings, report, announce, cpu),
        {"rebuild", NULL, "compute and write everything again", .on = &settings.options.reuses_nothing},
        {0},
    };
    flags[0].required = publishes;
    flags_parse(&(Usage){.summary = summary, .flags = flags}, argc, argv);
    Error error;
    if (!cpu_path_choose(cpu, &error) || !settings_finish(&settings, &error))
        usage_error("%s", error.message);
    if (!download_sources(&settings, publisher->cache.folder, NULL, &error))
        return failed_before_import(report, &error);
    if (!publishes)
        return run_and_report(settings.options, NULL, report, &error) ? EXIT_SUCCESS : command_failed(&error);

    g_autoptr(Store) store = store_open(url, &error);
    publisher->store = store;
    bool ok = store && publisher_listen(publisher, announce, &error) &&
              run_and_report(settings.options, publisher, report, &error);
    announcer_free(publisher->announcer);
    return ok ? EXIT_SUCCESS : command_failed(&error);
}

static int build_command(int argc, char **argv)
{
    return build_or_check(true, "Builds a snapshot, checks it and publishes it.", argc, argv);
}

static int check_command(int argc, char **argv)
{
    return build_or_check(false, "Reports on the input as a build would. It takes build's flags, but uses no store.",
                          argc, argv);
}

static Settings *configured(Config *config, const char *path, const char *name, Error *error)
{
    size_t region;
    return config_read(config, path, error) && config_find(config, name, &region, error) ? &config->regions[region]
                                                                                         : NULL;
}

static void refuse_config_keys(Settings *settings)
{
    const Flag keys[] = {INPUT_FLAGS(*settings), HEADER_FLAGS(*settings), GUARD_FLAGS(settings->publisher),
                         SHARDS_FLAG(*settings)};
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++)
        if (flag_was_typed(keys[i].name))
            usage_error("--%s cannot go with --config: make it a key of the region", keys[i].name);
}

/* Completes what the flags said about this process's part. */
static Sharding sharding_for(Sharding part, int count)
{
    if (count == 0)
        usage_error("give --shards, or the key shards in the config file");
    if (part.computes && part.index >= count)
        usage_error("--shard: %d shards are numbered 0 to %d", count, count - 1);
    part.count = count;
    part.merges = !part.computes || (part.merges && part.index == count - 1);
    return part;
}

static int shard_or_merge(Sharding part, const char *summary, int argc, char **argv)
{
    g_auto(Settings) given;
    settings_init(&given);
    const char *url = NULL, *path = NULL, *announce = NULL, *report = NULL, *cpu = "auto";
    bool collects = false;
    GcOptions gc = GC_DEFAULTS;
    const Flag flags[] = {
        {"shard", "I", "which shard to compute, from 0", .integer = &part.index, .max = MAX_SHARDS - 1,
         .required = true},
        {"merge", NULL, "if this is the last shard, go on to merge", .on = &part.merges},
        SHARDS_FLAG(given),
        {"wait", "SECONDS", "how long a merge waits for shards", .number = &part.wait_seconds,
         .max = 7 * SECONDS_PER_DAY},
        STORE_FLAG(url),
        {"config", "FILE", "take the region's input, channel and shards from the file of `serve`", .text = &path},
        INPUT_FLAGS(given),
        BUILD_FLAGS(given, report, announce, cpu),
        {"gc", NULL, "delete what nothing needs, after publishing", .on = &collects},
        GC_FLAGS(gc),
        {0},
    };
    enum { FLAGS_OF_SHARD_ONLY = 2 };
    flags_parse(&(Usage){.summary = summary, .flags = flags + (part.computes ? 0 : FLAGS_OF_SHARD_ONLY)}, argc, argv);
    Error error;
    if (!cpu_path_choose(cpu, &error) || (!path && !settings_finish(&given, &error)))
        usage_error("%s", error.message);
    if (path)
        refuse_config_keys(&given);
    g_auto(Config) config = {0};
    Settings *settings = path ? configured(&config, path, given.publisher.region, &error) : &given;
    if (!settings)
        return command_failed(&error);
    Sharding sharding = sharding_for(part, settings->options.sharding.count);
    if (!download_sources(settings, given.publisher.cache.folder, path ? &(uint64_t){0} : NULL, &error))
        return failed_before_import(report, &error);
    BuildOptions options = settings->options;
    options.threads = given.options.threads;
    options.sharding = sharding;

    g_autoptr(Store) store = store_open(url, &error);
    Publisher publisher = settings->publisher;
    publisher.store = store;
    publisher.cache = given.publisher.cache;
    publisher.force = given.publisher.force;
    publisher.respects_rollbacks = path && !publisher.force; /* as in the service, since a schedule starts it */
    bool ok = store && publisher_listen(&publisher, options.sharding.merges ? announce : NULL, &error) &&
              run_and_report(options, &publisher, report, &error);
    announcer_free(publisher.announcer);
    if (ok && collects && options.sharding.merges)
        tidy_store(&publisher, gc);
    return ok ? EXIT_SUCCESS : command_failed(&error);
}

static int shard_command(int argc, char **argv)
{
    return shard_or_merge((Sharding){.computes = true},
                          "Computes one shard of the shortcuts that a build would compute, into the store.", argc,
                          argv);
}

static int merge_command(int argc, char **argv)
{
    return shard_or_merge((Sharding){0}, "Builds a snapshot from the shards in the store, checks it and publishes it.",
                          argc, argv);
}

int main(int argc, char **argv)
{
    static const Command commands[] = {
        {"build", "build a snapshot and publish it", build_command},
        {"check", "report on the input, and compute no shortcuts", check_command},
        {"shard", "compute one shard of a build's shortcuts", shard_command},
        {"merge", "make a snapshot of the shards, and publish it", merge_command},
        {"live", "publish delays and alerts from GTFS-Realtime", live_command},
        {"serve", "keep regions up to date, and offer the admin service", serve_command},
        {0},
    };
    signal(SIGPIPE, SIG_IGN);
    return commands_run("Turns timetables and streets into snapshots, and publishes them.", commands, argc, argv);
}
