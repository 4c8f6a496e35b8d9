/* Sets a server up, runs its polling threads, and takes it down. */
#include "common/rpc/server.h"

#include <grpc/grpc_security.h>

#include "common/address.h"
#include "common/log.h"
#include "common/rpc/health.h"
#include "common/rpc/over_grpc.h"
#include "common/rpc/over_http.h"
#include "common/rpc/pool.h"
#include "common/rpc/reflection.h"
#include "grpc/health/v1/health.pb-c.h"

enum {
    MAX_STREAMS_PER_CONNECTION = 4096,
    /* Calls asked of gRPC ahead of time, so that a burst does not wait in its own, unbounded, list. */
    AWAITED_CALLS = 64,
    MIN_PING_MILLISECONDS = 5000,
    /* With no call left, gRPC still waits for each client to answer its goodbye, and an idle one may never. */
    GOODBYE_MICROSECONDS = 250000,
};

/* A core that goes idle between two calls is slow to wake, and in a virtual machine often comes back with cold caches.
 */
static grpc_event next_event(const RpcServer *server)
{
    int spin = crew_is_crowded(&server->crew) ? 0 : server->options.spin_microseconds;
    for (int64_t end = g_get_monotonic_time() + spin; g_get_monotonic_time() < end;) {
        grpc_event event = grpc_completion_queue_next(server->events, gpr_inf_past(GPR_CLOCK_MONOTONIC), NULL);
        if (event.type != GRPC_QUEUE_TIMEOUT)
            return event;
    }
    return grpc_completion_queue_next(server->events, rpc_deadline_in(0), NULL);
}

static void *poll_events(void *context)
{
    RpcServer *server = context;
    crew_join(&server->crew);
    for (;;) {
        crew_rest(&server->crew);
        grpc_event event = next_event(server);
        if (event.type == GRPC_QUEUE_SHUTDOWN)
            break;
        if (event.tag == server) {
            server_release(server);
            continue;
        }
        RpcTag tag = *(RpcTag *)event.tag;
        if (tag.then)
            tag.then(tag.call, event.success);
        call_release(tag.call);
    }
    crew_leave(&server->crew);
    return NULL;
}

static void refuse_unknown_method(RpcCall *call)
{
    rpc_fail(call, GRPC_STATUS_UNIMPLEMENTED, "no such method; server reflection lists what there is");
    call_finish(call);
}

/* A method with no request type reads its requests itself. */
static void add_endpoint(RpcServer *server, RpcMethod method, void (*arrive)(RpcCall *))
{
    RpcEndpoint endpoint = {.method = method, .arrive = arrive};
    if (method.path) {
        endpoint.over_http = method.handler || !method.streams ? api_method(method.path) : NULL;
        endpoint.registration = grpc_server_register_method(
            server->grpc, method.path, NULL,
            rpc_arrives_with_request(&method) ? GRPC_SRM_PAYLOAD_READ_INITIAL_BYTE_BUFFER : GRPC_SRM_PAYLOAD_NONE, 0);
        g_autofree char *service = g_path_get_dirname(method.path + 1);
        if (!g_ptr_array_find_with_equal_func(server->services, service, g_str_equal, NULL))
            g_ptr_array_add(server->services, g_steal_pointer(&service));
    }
    ARRAY_PUSH(server->endpoints, endpoint);
}

static void add_endpoints(RpcServer *server)
{
    for (const RpcMethod *method = server->options.methods; method->path; method++)
        add_endpoint(server, *method, pool_take);
    const ProtobufCMessageDescriptor *check = &grpc__health__v1__health_check_request__descriptor;
    add_endpoint(server, (RpcMethod){"/grpc.health.v1.Health/Check", check, .streams = false}, health_check);
    add_endpoint(server, (RpcMethod){"/grpc.health.v1.Health/Watch", check, .streams = true}, health_watch);
    add_endpoint(server, (RpcMethod){"/grpc.reflection.v1.ServerReflection/ServerReflectionInfo", .streams = true},
                 reflection_serve);
    add_endpoint(server, (RpcMethod){"/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo", .streams = true},
                 reflection_serve);
    add_endpoint(server, (RpcMethod){0}, refuse_unknown_method);
}

static RpcServer *server_new(const RpcServerOptions *options)
{
    double age = options->max_connection_age * 1000;
    grpc_arg settings[] = {
        RPC_LEAN_SETTINGS,
        RPC_SETTING(GRPC_ARG_ALLOW_REUSEPORT, 0),
        /* It saves a timer for each call. The pool checks deadlines, and a client cancels at its own. */
        RPC_SETTING(GRPC_ARG_ENABLE_DEADLINE_CHECKS, 0),
        RPC_SETTING(GRPC_ARG_MAX_RECEIVE_MESSAGE_LENGTH, RPC_MAX_MESSAGE_BYTES),
        RPC_SETTING(GRPC_ARG_MAX_CONCURRENT_STREAMS, MAX_STREAMS_PER_CONNECTION),
        RPC_SETTING(GRPC_ARG_MAX_CONNECTION_AGE_MS, age >= 1 && age < INT_MAX ? (int)age : INT_MAX),
        RPC_SETTING(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1),
        RPC_SETTING(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, MIN_PING_MILLISECONDS),
    };
    RpcServer *server = g_new(RpcServer, 1);
    *server = (RpcServer){
        .options = *options,
        .grpc = grpc_server_create(&(grpc_channel_args){G_N_ELEMENTS(settings), settings}, NULL),
        .events = grpc_completion_queue_create_for_next(NULL),
        .services = g_ptr_array_new_with_free_func(g_free),
        .pool = pool_new((size_t)options->workers, (size_t)options->slow_workers, (size_t)options->queue_limit),
        .health = health_new(),
        .schemas = schemas_new(),
        .live = 1,
    };
    crew_init(&server->crew);
    g_mutex_init(&server->lock);
    g_cond_init(&server->changed);
    grpc_server_register_completion_queue(server->grpc, server->events, NULL);
    add_endpoints(server);
    return server;
}

static void server_free(RpcServer *server)
{
    grpc_completion_queue_shutdown(server->events);
    crew_call_all(&server->crew);
    for (size_t i = 0; i < server->threads.count; i++)
        g_thread_join(server->threads.at[i]);
    grpc_server_destroy(server->grpc);
    grpc_completion_queue_destroy(server->events);
    schemas_free(server->schemas);
    health_free(server->health);
    pool_free(server->pool);
    g_clear_pointer(&server->web, web_server_free);
    g_ptr_array_unref(server->services);
    ARRAY_FREE(server->endpoints);
    ARRAY_FREE(server->threads);
    crew_fini(&server->crew);
    g_cond_clear(&server->changed);
    g_mutex_clear(&server->lock);
    g_free(server);
}

/* Sets the address's port to the one that was bound. */
static bool bind_port(RpcServer *server, Address *address, Error *error)
{
    grpc_server_credentials *credentials = rpc_server_credentials(&server->options.tls, error);
    if (!credentials)
        return false;
    g_autofree char *wanted = g_strdup_printf("%s:%d", address->host, address->port);
    address->port = grpc_server_add_http2_port(server->grpc, wanted, credentials);
    grpc_server_credentials_release(credentials);
    return address->port ||
           FAIL(error, ULTRA_IO, "cannot listen on %s: the port is taken, or the host is not this one", wanted);
}

static void log_address(const Address *address, const char *message)
{
    g_autofree char *bound = g_strdup_printf("%s:%d", address->host, address->port);
    log_write(LOG_INFO, LOG_FIELDS({"address", bound}), "%s", message);
}

RpcServer *rpc_server_start(const RpcServerOptions *options, Error *error)
{
    Address grpc, http;
    if ((options->listen && !address_parse(options->listen, &grpc, error)) ||
        (options->http.listen && !address_parse(options->http.listen, &http, error)))
        return NULL;
    rpc_runtime_start();
    RpcServer *server = server_new(options);
    if (options->listen && !bind_port(server, &grpc, error)) {
        server_free(server);
        return NULL;
    }
    grpc_server_start(server->grpc);
    for (size_t i = 0; options->listen && i < server->endpoints.count * AWAITED_CALLS; i++)
        over_grpc_await(server, &server->endpoints.at[i / AWAITED_CALLS]);
    for (int i = 0; i <= (options->listen ? options->workers : 0); i++)
        ARRAY_PUSH(server->threads, g_thread_new("rpc", poll_events, server));
    if (options->http.listen && !(server->web = over_http_start(server, &http, error))) {
        rpc_server_stop(server, 0);
        return NULL;
    }
    if (options->listen)
        log_address(&grpc, "listening");
    if (options->http.listen) {
        server->http_port = http.port;
        log_address(&http, "serving HTTP");
    }
    return server;
}

int rpc_server_http_port(const RpcServer *server)
{
    return server->http_port;
}

void rpc_server_set_ready(RpcServer *server, bool ready)
{
    if (server->web)
        web_server_keep_connections(server->web, ready);
    health_set(server->health, ready);
}

static bool wait_for_live(RpcServer *server, size_t most, int64_t until)
{
    g_mutex_lock(&server->lock);
    while (server->live > most && g_cond_wait_until(&server->changed, &server->lock, until))
        continue;
    g_mutex_unlock(&server->lock);
    return server->live <= most;
}

void rpc_server_stop(RpcServer *server, double grace)
{
    health_close(server->health);
    grpc_server_shutdown_and_notify(server->grpc, server->events, server);
    int64_t until = g_get_monotonic_time() + (int64_t)(grace * G_USEC_PER_SEC);
    if (server->web)
        web_server_stop(server->web, until);
    wait_for_live(server, 1, until);
    while (!wait_for_live(server, 0, g_get_monotonic_time() + GOODBYE_MICROSECONDS))
        grpc_server_cancel_all_calls(server->grpc);
    server_free(server);
}

static MetricLabel method_label(const RpcEndpoint *endpoint)
{
    return (MetricLabel){"method", endpoint->method.path ? endpoint->method.path + 1 : "unknown"};
}

void rpc_server_write_metrics(RpcServer *server, GString *page)
{
    const RpcEndpoint *first = server->endpoints.at, *end = first + server->endpoints.count;
    metrics_family(page, "ultra_calls_total", "counter", "Calls that have ended, by method and status.");
    for (const RpcEndpoint *endpoint = first; endpoint < end; endpoint++)
        for (grpc_status_code code = GRPC_STATUS_OK; (int)code < RPC_STATUS_COUNT; code++)
            if (endpoint->method.handler || endpoint->ended[code])
                metrics_sample(page, "ultra_calls_total",
                               METRIC_LABELS(method_label(endpoint), {"code", rpc_status_name(code)}),
                               (double)endpoint->ended[code]);
    metrics_family(page, "ultra_call_seconds", "histogram", "Time from a call's arrival to its reply, queue included.");
    for (const RpcEndpoint *endpoint = first; endpoint < end; endpoint++)
        if (endpoint->method.handler)
            metrics_histogram(page, "ultra_call_seconds", method_label(endpoint), &endpoint->latency);
    pool_write_metrics(server->pool, page);
    health_write_metrics(server->health, page);
    if (server->web)
        metrics_gauge(page, "ultra_http_connections", "Open connections on the HTTP port.",
                      (double)web_server_connections(server->web));
}
