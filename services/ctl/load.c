/* ultractl load: keeps a fixed number of Route calls in flight, and reports throughput and latency. */
#include <signal.h>

#include "common/log.h"
#include "ctl/commands.h"
#include "ctl/http_caller.h"
#include "ctl/timing.h"
#include "ctl/workload.h"

enum { MAX_CALLS = 100000000 };

typedef struct {
    int callers, most_calls;
    double most_seconds;
} Limits;

typedef struct {
    double seconds;
    Durations answers;
    uint64_t reply_bytes, failures, by_code[RPC_STATUS_COUNT];
} Tally;

static volatile sig_atomic_t is_interrupted;

static void interrupt(G_GNUC_UNUSED int number)
{
    is_interrupted = true;
}

/* A caller is the moment at which its call started. */
static void start_call(const Answerer *answerer, HttpCaller *http, Workload *workload, double *caller)
{
    UltraRequest request = workload_next(workload);
    RouteMessage out;
    *caller = microseconds_now();
    request_write(&out, &request, answerer->region);
    RpcRequest call = {ROUTE_PATH, &out.message.base, .timeout = answerer->timeout};
    if (http)
        http_caller_start(http, &call, caller);
    else
        rpc_client_start(answerer->client, &call, caller);
}

static void count(Tally *tally, const RpcOutcome *outcome, double microseconds)
{
    if (outcome->code == GRPC_STATUS_OK) {
        ARRAY_PUSH(tally->answers, (float)microseconds);
        tally->reply_bytes += outcome->reply_bytes;
        return;
    }
    tally->failures++;
    if (tally->by_code[(unsigned)outcome->code < RPC_STATUS_COUNT ? outcome->code : GRPC_STATUS_UNKNOWN]++ == 0)
        log_warning("a call failed: %s", outcome->error.message);
}

/* `http` is NULL for gRPC. */
static Tally run(const Answerer *answerer, HttpCaller *http, Workload *workload, Limits limits)
{
    Tally tally = {0};
    double *callers = g_new(double, (size_t)limits.callers);
    double start = microseconds_now();
    int started = 0;
    while (started < MIN(limits.callers, limits.most_calls))
        start_call(answerer, http, workload, &callers[started++]);
    for (int ended = 0; ended < started; ended++) {
        RpcOutcome outcome;
        if (http)
            http_caller_wait(http, &outcome);
        else
            rpc_client_wait(answerer->client, &outcome);
        double now = microseconds_now(), *caller = outcome.tag;
        count(&tally, &outcome, now - *caller);
        tally.seconds = (now - start) / G_USEC_PER_SEC;
        if (started < limits.most_calls && tally.seconds < limits.most_seconds && !is_interrupted) {
            start_call(answerer, http, workload, caller);
            started++;
        }
    }
    g_free(callers);
    return tally;
}

static void print_tally(Tally *tally, int callers)
{
    size_t answers = tally->answers.count;
    json_t *by_status = json_object();
    for (grpc_status_code code = GRPC_STATUS_OK; (int)code < RPC_STATUS_COUNT; code++)
        if (tally->by_code[code])
            json_object_set_new(by_status, rpc_status_name(code), json_integer((json_int_t)tally->by_code[code]));
    json_auto_t *report = json_pack("{si sf sI sf sI so sI}", "callers", callers, "seconds", tally->seconds, "answers",
                                    (json_int_t)answers, "answers_per_second", (double)answers / tally->seconds,
                                    "failures", (json_int_t)tally->failures, "failures_by_status", by_status,
                                    "mean_reply_bytes", (json_int_t)(tally->reply_bytes / MAX(answers, 1)));
    report_durations(report, &tally->answers);
    report_print(report);
}

int load_command(int argc, char **argv)
{
    g_auto(Answerer) answerer = ANSWERER_DEFAULTS;
    g_auto(Workload) workload = {.wanted_positions = 500};
    Limits limits = {.callers = 32, .most_calls = 10000000, .most_seconds = 10};
    int seed = 1;
    const char *api = NULL;
    bool wants_gzip = false;
    const Flag flags[] = {
        SERVER_FLAGS(answerer),
        {"api", "URL", "send the load as JSON to this URL, which is the same server's --http", .text = &api},
        {"gzip", NULL, "with --api: ask for compressed replies", .on = &wants_gzip},
        {"callers", "N", "calls in flight at once", .integer = &limits.callers, .min = 1, .max = 4096},
        {"seconds", "SECONDS", "stop after this long, or at Ctrl-C", .number = &limits.most_seconds, .min = 0.001,
         .max = 3600},
        {"calls", "N", "or after this many calls", .integer = &limits.most_calls, .min = 1, .max = MAX_CALLS},
        {"profile", "NAME", "the profile to ask for (default: the region's first)", .text = &workload.profile},
        {"positions", "N", "how many random positions to travel between", .integer = &workload.wanted_positions,
         .min = 1, .max = 100000},
        {"seed", "N", "of the random places and times", .integer = &seed, .max = INT_MAX},
        {0},
    };
    flags_parse(&(Usage){.summary = "Sends a server random Route calls, and prints JSON. Fails if any call does.",
                         .flags = flags},
                argc, argv);
    if (!answerer.server)
        usage_error("--server is required");
    if (wants_gzip && !api)
        usage_error("--gzip needs --api");
    Error error;
    if (!answerer_open(&answerer, &error) || !workload_init(&workload, &answerer, (uint32_t)seed, &error))
        return command_failed(&error);
    const struct sigaction once = {.sa_handler = interrupt, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGINT, &once, NULL);
    sigaction(SIGTERM, &once, NULL);
    log_info("loading region %s between %zu positions", answerer.region, workload.positions.count);
    g_autoptr(HttpCaller) http = api ? http_caller_new(api, &answerer.tls, wants_gzip) : NULL;
    Tally tally = run(&answerer, http, &workload, limits);
    print_tally(&tally, limits.callers);
    ARRAY_FREE(tally.answers);
    return tally.failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
