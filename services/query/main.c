/* ultra-query: answers journey requests over gRPC and HTTP, from snapshots that it swaps as they are published. */
#include <math.h>
#include <omp.h>
#include <unistd.h>

#include "base/cpu.h"
#include "common/address.h"
#include "common/flags.h"
#include "common/log.h"
#include "common/metrics.h"
#include "common/signals.h"
#include "common/web/cors.h"
#include "query/engines.h"
#include "query/follower.h"
#include "query/methods.h"
#include "query/router.h"

/* The port opens after the first load, or after this long: so with a quick store, open means ready. */
static const double FIRST_LOOK_SECONDS = 1;

typedef struct {
    FlagList regions;
    FollowerOptions follower;
    RpcServerOptions rpc;
    const char *metrics, *engine;
    double drain_delay, drain_timeout;
    bool logs_requests;
} Settings;

typedef struct {
    Follower *follower;
    RpcServer *rpc;
} Parts;

static void check_settings(const Settings *settings, const char *cpu)
{
    Error error;
    Address address;
    if (!cpu_path_choose(cpu, &error))
        usage_error("--cpu: %s", error.message);
    if (!address_parse(settings->rpc.listen, &address, &error))
        usage_error("--listen: %s", error.message);
    if (settings->rpc.http.listen && !address_parse(settings->rpc.http.listen, &address, &error))
        usage_error("--http: %s", error.message);
    for (size_t i = 0; i < settings->rpc.http.origins.count; i++)
        if (!cors_check_origin(settings->rpc.http.origins.at[i], &error))
            usage_error("--cors-origin: %s", error.message);
    if (settings->metrics && !address_parse(settings->metrics, &address, &error))
        usage_error("--metrics: %s", error.message);
    if (!name_check("channel", settings->follower.channel, &error))
        usage_error("%s", error.message);
    for (size_t i = 0; i < settings->regions.count; i++) {
        if (!name_check("region", settings->regions.at[i], &error))
            usage_error("%s", error.message);
        for (size_t before = 0; before < i; before++)
            if (g_str_equal(settings->regions.at[before], settings->regions.at[i]))
                usage_error("--region %s is given twice", settings->regions.at[i]);
    }
}

static void read_settings(Settings *settings, int argc, char **argv)
{
    *settings = (Settings){
        .follower = {.channel = "live", .poll_seconds = 30},
        .rpc = {.listen = "127.0.0.1:50051",
                .http = {.timeout = 10},
                .methods = query_methods,
                .workers = omp_get_num_procs(),
                .queue_limit = 1024,
                .spin_microseconds = 200,
                .max_connection_age = 300},
        .engine = "tb",
        .drain_timeout = 10,
    };
    FollowerOptions *follower = &settings->follower;
    RpcServerOptions *rpc = &settings->rpc;
    const char *cpu = "auto";
    int megabytes = DEFAULT_CACHE_MEGABYTES;
    const Flag flags[] = {
        {"store", "STORE", "a folder, a file:// URL or s3://BUCKET/PREFIX", .text = &follower->store, .required = true},
        {"listen", "HOST:PORT", "where to serve gRPC; port 0 picks a free one", .text = &rpc->listen},
        {"http", "HOST:PORT", "also serve every method as JSON over HTTP here", .text = &rpc->http.listen},
        {"cors-origin", "ORIGIN", "let pages from here call over HTTP: https://HOST[:PORT], or * for all",
         .list = &rpc->http.origins},
        {"http-timeout", "SECONDS", "how long an HTTP request may take to arrive", .number = &rpc->http.timeout,
         .min = 0.01, .max = 3600},
        {"region", "NAME", "a region to serve (default: default)", .list = &settings->regions},
        {"channel", "NAME", "the channel to follow", .text = &follower->channel},
        {"subscribe", "NNG_URL", "hear a publisher's announcements", .text = &follower->subscribe},
        {"poll", "SECONDS", "read the channel this often", .number = &follower->poll_seconds, .min = 0.01,
         .max = 86400},
        {"cache", "FOLDER", "keep copies of the store's objects here", .text = &follower->cache.folder},
        {"cache-size", "MB", "the most that the cache holds", .integer = &megabytes, .min = 1, .max = INT_MAX},
        {"metrics", "HOST:PORT", "serve Prometheus's /metrics here", .text = &settings->metrics},
        {"threads", "N", "calls answered at once", .integer = &rpc->workers, .min = 1, .max = 1024},
        {"spin", "MICROSECONDS", "how long to look for the next call before sleeping",
         .integer = &rpc->spin_microseconds, .max = 1000000},
        {"queue", "N", "calls that may wait before more are shed", .integer = &rpc->queue_limit, .max = 1000000},
        {"max-connection-age", "SECONDS", "ask clients to connect anew after this; 0 for never",
         .number = &rpc->max_connection_age, .max = 864000},
        {"drain-delay", "SECONDS", "after SIGTERM, stay unready but take calls this long",
         .number = &settings->drain_delay, .max = 3600},
        {"drain-timeout", "SECONDS", "then give the calls under way this long", .number = &settings->drain_timeout,
         .max = 3600},
        RPC_SERVER_TLS_FLAGS(rpc->tls),
        {"log-requests", NULL, "log every request, with the rider's places", .on = &settings->logs_requests},
        {"engine", "NAME", "the search for depart-at: " ENGINE_NAMES, .text = &settings->engine},
        {"cpu", "PATH", "auto, avx512, avx2 or plain", .text = &cpu},
        {0},
    };
    flags_parse(&(Usage){.summary = "Answers journey requests over gRPC and HTTP, and swaps in new timetables.",
                         .flags = flags},
                argc, argv);
    follower->cache.most_bytes = (uint64_t)megabytes << 20;
    if (!settings->regions.count)
        settings->regions.at[settings->regions.count++] = "default";
    check_settings(settings, cpu);
}

static void write_metrics(GString *page, void *context)
{
    const Parts *parts = context;
    metrics_family(page, "ultra_build_info", "gauge", "The server's version, and the vector instructions in use.");
    metrics_sample(page, "ultra_build_info",
                   METRIC_LABELS({"version", ULTRA_VERSION}, {"cpu", cpu_path_name(cpu_path())}), 1);
    rpc_server_write_metrics(parts->rpc, page);
    follower_write_metrics(parts->follower, page);
}

static void serve_until_signal(const Settings *settings, const Parts *parts)
{
    signals_wait(INFINITY);
    follower_report_to(parts->follower, NULL);
    rpc_server_set_ready(parts->rpc, false);
    log_info("draining");
    signals_wait(settings->drain_delay); /* a second signal cuts it short */
}

static bool serve(const Settings *settings, Follower *follower, Error *error)
{
    follower_wait_for_first_look(follower, FIRST_LOOK_SECONDS);
    Parts parts = {follower, rpc_server_start(&settings->rpc, error)};
    if (!parts.rpc)
        return false;
    follower_report_to(follower, parts.rpc);
    MetricsServer *metrics = NULL;
    bool ok = !settings->metrics || (metrics = metrics_server_start(settings->metrics, write_metrics, &parts, error));
    if (ok) {
        follower_fill_from_cache(follower);
        serve_until_signal(settings, &parts);
    }
    follower_report_to(follower, NULL);
    metrics_server_stop(metrics);
    rpc_server_stop(parts.rpc, settings->drain_timeout);
    return ok;
}

int main(int argc, char **argv)
{
    Error error;
    Settings settings;
    log_configure(isatty(STDERR_FILENO) ? "text" : "json", "info", &error);
    read_settings(&settings, argc, argv);
    signals_hold();

    Holders holders = holders_new(settings.regions.at, settings.regions.count);
    settings.rpc.slow_workers = (settings.rpc.workers + 1) / 2;
    Router *router = router_new(holders, (size_t)settings.rpc.workers, (size_t)settings.rpc.slow_workers);
    Error refusal;
    if (!router_set_engine(router, settings.engine, &refusal))
        usage_error("--engine: %s", refusal.message);
    router->logs_requests = settings.logs_requests;
    settings.rpc.context = router;
    Follower *follower = follower_start(&settings.follower, holders, &error);
    bool ok = follower && serve(&settings, follower, &error);
    if (follower)
        follower_stop(follower);
    router_free(router);
    holders_free(holders);
    if (!ok)
        return command_failed(&error);
    log_info("stopped");
    return EXIT_SUCCESS;
}
