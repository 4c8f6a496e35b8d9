/* ultra-preprocessor: turns timetables and streets into snapshots, and publishes them. */
#include <signal.h>

#include "base/cpu.h"
#include "common/flags.h"
#include "preprocessor/summary.h"
#include "snapshot/file.h"

enum { PROGRESS_SECONDS = 2 };

/* What `build` and `check` both take. */
typedef struct {
    BuildOptions options;
    FlagList gtfs, profiles;
    const char *from, *report;
    GtfsSource feeds[MAX_FLAG_VALUES];
    GStringChunk *texts;
    ProgressPace pace;
} Arguments;

// clang-format off
#define INPUT_FLAGS(arguments) \
    {"gtfs", "[NAME=]PATH", "a GTFS feed, as a zip file or a folder; may be repeated", .list = &(arguments).gtfs}, \
    {"osm", "FILE", "streets, as .osm.pbf; without it, straight lines join the stops", .text = &(arguments).options.osm}, \
    {"network", "FOLDER", "a plain network, in place of --gtfs and --osm", .text = &(arguments).options.network}, \
    {"from", "YYYY-MM-DD", "the first date (default: today in the feed's zone)", .text = &(arguments).from}, \
    {"days", "N", "how many dates to cover", .integer = &(arguments).options.days, .min = 1, .max = MAX_DAYS}, \
    {"change-time", "SECONDS", "the least time between two rides", .integer = &(arguments).options.change_time, \
     .max = MAX_CHANGE_TIME}, \
    {"horizon", "HOURS", "how far past the end of its date a journey may ride", \
     .integer = &(arguments).options.horizon_hours, .max = MAX_HORIZON_HOURS}, \
    {"profile", "MODE[:KMH]", "walk (the default), bike or car; may be repeated", .list = &(arguments).profiles}, \
    {"threads", "N", "threads to use", .integer = &(arguments).options.threads, .min = 1, .max = MAX_THREADS}, \
    {"report", "FILE", "write the full report here, as JSON", .text = &(arguments).report}
// clang-format on

static bool show_progress(void *pace, Progress progress)
{
    if (progress_is_due(pace, progress))
        log_progress(NULL, progress);
    return true;
}

static void finish_arguments(Arguments *arguments)
{
    BuildOptions *options = &arguments->options;
    if (!options->network == !arguments->gtfs.count)
        usage_error("give either --gtfs or --network");
    if (options->network && (options->osm || arguments->from || arguments->profiles.count))
        usage_error("a plain network has its own streets, speed and date: leave out --osm, --profile and --from");
    options->has_from = arguments->from != NULL;
    if (arguments->from && !date_parse(arguments->from, &options->from))
        usage_error("--from: \"%s\" is not a date (YYYY-MM-DD)", arguments->from);
    Error error;
    for (size_t p = 0; p < arguments->profiles.count; p++)
        if (!build_options_add_profile(options, arguments->profiles.at[p], &error))
            usage_error("--profile: %s", error.message);
    arguments->texts = g_string_chunk_new(1024);
    for (size_t f = 0; f < arguments->gtfs.count; f++)
        arguments->feeds[f] = gtfs_source_parse(g_string_chunk_insert(arguments->texts, arguments->gtfs.at[f]));
    options->feeds = arguments->feeds;
    options->feed_count = arguments->gtfs.count;
    arguments->pace.interval = PROGRESS_SECONDS;
    options->on_progress = show_progress;
    options->context = &arguments->pace;
}

/* The report's file is opened first, so that a wrong path fails before anything is published. */
static bool run_and_report(const Arguments *arguments, const Publisher *publisher, Error *error)
{
    FILE *file = arguments->report ? fopen(arguments->report, "we") : NULL;
    if (arguments->report && !file)
        return FAIL_ON_FILE(error, "write", arguments->report);
    json_auto_t *report = json_object();
    bool ok = publisher ? build_and_publish(&arguments->options, publisher, report, error)
                        : build_check(&arguments->options, report, error);
    print_summary(stdout, report);
    if (!file)
        return ok;
    bool written = json_dumpf(report, file, JSON_INDENT(2) | JSON_REAL_PRECISION(6)) == 0 && fputc('\n', file) != EOF;
    written = fclose(file) == 0 && written;
    return ok && (written || FAIL_ON_FILE(error, "write", arguments->report));
}

static int build_command(int argc, char **argv)
{
    Arguments arguments = {.options = build_options_default()};
    Publisher publisher = PUBLISHER_DEFAULTS;
    const char *url = NULL, *announce = NULL, *cpu = "auto";
    const Flag flags[] = {
        {"store", "STORE", "a folder, file:// URL or s3://bucket/prefix", .text = &url, .required = true},
        INPUT_FLAGS(arguments),
        {"region", "NAME", "the region to publish", .text = &publisher.region},
        {"channel", "NAME", "the channel to publish to", .text = &publisher.channel},
        {"announce", "NNG_URL", "listen here, and tell the servers that dial it", .text = &announce},
        GUARD_FLAGS(publisher),
        {"rebuild", NULL, "compute and write everything again", .on = &arguments.options.reuses_nothing},
        {"cache", "FOLDER", "where an S3 store's objects are kept locally", .text = &publisher.cache.folder},
        {"cpu", "PATH", "vector code to use: auto, avx512, avx2 or plain", .text = &cpu},
        {0},
    };
    flags_parse(&(Usage){.summary = "Builds a snapshot, checks it and publishes it.", .flags = flags}, argc, argv);
    Error error;
    if (!cpu_path_choose(cpu, &error) || !name_check("region", publisher.region, &error) ||
        !name_check("channel", publisher.channel, &error))
        usage_error("%s", error.message);
    finish_arguments(&arguments);
    g_autoptr(Store) store = store_open(url, &error);
    publisher.store = store;
    bool ok = store && publisher_listen(&publisher, announce, &error) && run_and_report(&arguments, &publisher, &error);
    announcer_free(publisher.announcer);
    g_string_chunk_free(arguments.texts);
    return ok ? EXIT_SUCCESS : command_failed(&error);
}

static int check_command(int argc, char **argv)
{
    Arguments arguments = {.options = build_options_default()};
    const char *unused = NULL;
    const Flag flags[] = {
        INPUT_FLAGS(arguments),
        {"store", "STORE", "ignored, so that a build's command line can be checked", .text = &unused},
        {0},
    };
    flags_parse(&(Usage){.summary = "Reads the input and reports on it, as a build would.", .flags = flags}, argc,
                argv);
    finish_arguments(&arguments);
    Error error;
    bool ok = run_and_report(&arguments, NULL, &error);
    g_string_chunk_free(arguments.texts);
    return ok ? EXIT_SUCCESS : command_failed(&error);
}

int main(int argc, char **argv)
{
    static const Command commands[] = {
        {"build", "build a snapshot and publish it", build_command},
        {"check", "report on the input, and compute no shortcuts", check_command},
        {0},
    };
    signal(SIGPIPE, SIG_IGN);
    return commands_run("Turns timetables and streets into snapshots, and publishes them.", commands, argc, argv);
}
