#include "preprocessor/service/serve.h"

#include <math.h>
#include <unistd.h>

#include "base/cpu.h"
#include "common/log.h"
#include "common/metrics.h"
#include "common/signals.h"
#include "preprocessor/live/live_report.h"
#include "preprocessor/service/admin.h"
#include "preprocessor/service/builder.h"
#include "preprocessor/sources.h"

enum { QUEUE_LIMIT = 64, GRACE_SECONDS = 5 };

typedef struct {
    Builder *builder;
    RpcServer *server;
    GPtrArray *updaters; /* of the regions that have live data */
} Service;

static void write_metrics(GString *page, void *context)
{
    const Service *service = context;
    builder_write_metrics(service->builder, page);
    if (service->updaters->len > 0)
        updaters_write_metrics((Updater *const *)service->updaters->pdata, service->updaters->len, page);
    rpc_server_write_metrics(service->server, page);
}

static GPtrArray *updaters_new(const Config *config, Error *error)
{
    g_autoptr(GPtrArray) updaters = g_ptr_array_new_with_free_func((GDestroyNotify)updater_free);
    for (const Settings *region = config->regions; region < config->regions + config->region_count; region++) {
        if (region->live.addresses.count == 0)
            continue;
        UpdaterOptions options = {
            .settings = &region->live, .publisher = &region->publisher, .threads = region->options.threads};
        Updater *updater = updater_new(&options, error);
        if (!updater) {
            error_prefix(error, "region %s", region->publisher.region);
            return NULL;
        }
        g_ptr_array_add(updaters, updater);
    }
    return g_steal_pointer(&updaters);
}

static void for_each_updater(const GPtrArray *updaters, void (*act)(Updater *updater))
{
    for (size_t u = 0; u < updaters->len; u++)
        act(updaters->pdata[u]);
}

static bool run(Config *config, BuilderOptions options, RpcServerOptions rpc, const char *metrics_address, Error *error)
{
    g_autoptr(Jobs) jobs = jobs_new();
    g_autoptr(Builder) builder = builder_new(config, jobs, options, error);
    g_autoptr(GPtrArray) updaters = builder ? updaters_new(config, error) : NULL;
    if (!updaters)
        return false;
    Admin admin = {.config = config, .jobs = jobs};
    rpc.context = &admin;
    Service service = {builder, rpc_server_start(&rpc, error), updaters};
    if (!service.server)
        return false;
    MetricsServer *metrics =
        metrics_address ? metrics_server_start(metrics_address, write_metrics, &service, error) : NULL;
    bool ok = metrics || !metrics_address;
    if (ok) {
        rpc_server_set_ready(service.server, true);
        builder_start(builder);
        for_each_updater(updaters, updater_start);
        signals_wait(INFINITY);
        log_info("stopping");
        rpc_server_set_ready(service.server, false);
        for_each_updater(updaters, updater_cancel);
        builder_stop(builder);
        store_cancel(config->regions[0].publisher.store);
    }
    metrics_server_stop(metrics);
    rpc_server_stop(service.server, GRACE_SECONDS);
    return ok;
}

int serve_command(int argc, char **argv)
{
    const char *path = NULL, *url = NULL, *announce = NULL, *cache = NULL, *metrics = NULL, *cpu = "auto";
    int threads = default_threads();
    bool collects = false;
    GcOptions gc = GC_DEFAULTS;
    BuilderOptions options = {.watch_seconds = 60};
    RpcServerOptions rpc = {
        .listen = "127.0.0.1:50052", .methods = admin_methods, .workers = ADMIN_WORKERS, .queue_limit = QUEUE_LIMIT};
    const Flag flags[] = {
        {"config", "FILE", "the regions and their sources, as JSON", .text = &path, .required = true},
        STORE_FLAG(url),
        {"listen", "HOST:PORT", "where the admin service listens", .text = &rpc.listen},
        RPC_SERVER_TLS_FLAGS(rpc.tls),
        ANNOUNCE_FLAG(announce),
        {"watch", "SECONDS", "how often to look at the sources and the date", .number = &options.watch_seconds,
         .min = 0.01, .max = SECONDS_PER_DAY},
        {"cache", "FOLDER", "where downloads and an S3 store's objects are kept", .text = &cache},
        {"gc", NULL, "delete what nothing needs, after each published build", .on = &collects},
        GC_FLAGS(gc),
        {"metrics", "HOST:PORT", "serve Prometheus's /metrics here", .text = &metrics},
        MACHINE_FLAGS(threads, cpu),
        {0},
    };
    Error error;
    log_configure(isatty(STDERR_FILENO) ? "text" : "json", "info", &error);
    flags_parse(
        &(Usage){.summary = "Builds and publishes regions as their sources and the date change.", .flags = flags}, argc,
        argv);
    if (!cpu_path_choose(cpu, &error))
        usage_error("%s", error.message);
    signals_hold();

    g_auto(Config) config = {0};
    g_autoptr(Store) store = config_read(&config, path, &error) ? store_open(url, &error) : NULL;
    Announcer *announcer = store && announce ? announcer_new(announce, &error) : NULL;
    if (!store || (announce && !announcer))
        return command_failed(&error);
    for (Settings *region = config.regions; region < config.regions + config.region_count; region++) {
        region->options.threads = threads;
        region->publisher.store = store;
        region->publisher.announcer = announcer;
        region->publisher.cache.folder = store_folder(store) ? NULL : cache;
    }
    g_autofree char *downloads = sources_folder(cache);
    options.downloads = downloads;
    options.gc = collects ? &gc : NULL;
    bool ok = run(&config, options, rpc, metrics, &error);
    announcer_free(announcer);
    return ok ? EXIT_SUCCESS : command_failed(&error);
}
