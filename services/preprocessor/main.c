/* ultra-preprocessor: turns timetables and streets into snapshots, and publishes them. */
#include <signal.h>

#include "base/cpu.h"
#include "preprocessor/service/serve.h"
#include "preprocessor/settings.h"
#include "preprocessor/summary.h"
#include "snapshot/file.h"

enum { PROGRESS_SECONDS = 2 };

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
        {"report", "FILE", "write the full report here, as JSON", .text = &report},
        {"region", "NAME", "the region to publish", .text = &publisher->region},
        GUARD_FLAGS(*publisher),
        FORCE_FLAG(*publisher),
        ANNOUNCE_FLAG(announce),
        {"rebuild", NULL, "compute and write everything again", .on = &settings.options.reuses_nothing},
        {"cache", "FOLDER", "where an S3 store's objects are kept locally", .text = &publisher->cache.folder},
        MACHINE_FLAGS(settings.options.threads, cpu),
        {0},
    };
    flags[0].required = publishes;
    flags_parse(&(Usage){.summary = summary, .flags = flags}, argc, argv);
    Error error;
    if (!cpu_path_choose(cpu, &error) || !settings_finish(&settings, &error))
        usage_error("%s", error.message);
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

int main(int argc, char **argv)
{
    static const Command commands[] = {
        {"build", "build a snapshot and publish it", build_command},
        {"check", "report on the input, and compute no shortcuts", check_command},
        {"serve", "keep regions up to date, and offer the admin service", serve_command},
        {0},
    };
    signal(SIGPIPE, SIG_IGN);
    return commands_run("Turns timetables and streets into snapshots, and publishes them.", commands, argc, argv);
}
