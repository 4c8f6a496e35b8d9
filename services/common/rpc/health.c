/* One status stands for the server and each of its services. The lock guards it and the watchers. */
#include "common/rpc/health.h"

#include "common/rpc/unwrap.h"
#include "grpc/health/v1/health.pb-c.h"

typedef Grpc__Health__V1__HealthCheckResponse__ServingStatus Status;
#define STATUS(name) GRPC__HEALTH__V1__HEALTH_CHECK_RESPONSE__SERVING_STATUS__##name

typedef struct {
    bool is_known, is_sending;
    Status told;
} Watcher;

struct RpcHealth {
    GMutex lock;
    bool is_serving, is_closed;
    GHashTable *watchers; /* from a call, which it holds, to its Watcher */
};

RpcHealth *health_new(void)
{
    RpcHealth *health = g_new0(RpcHealth, 1);
    g_mutex_init(&health->lock);
    health->watchers = g_hash_table_new_full(NULL, NULL, (GDestroyNotify)call_release, g_free);
    return health;
}

void health_free(RpcHealth *health)
{
    g_hash_table_unref(health->watchers);
    g_mutex_clear(&health->lock);
    g_free(health);
}

static Status status_now(const RpcHealth *health, bool is_known)
{
    if (!is_known)
        return STATUS(SERVICE_UNKNOWN);
    return health->is_serving && !health->is_closed ? STATUS(SERVING) : STATUS(NOT_SERVING);
}

static grpc_byte_buffer *reply_of(Status status)
{
    Grpc__Health__V1__HealthCheckResponse reply = GRPC__HEALTH__V1__HEALTH_CHECK_RESPONSE__INIT;
    reply.status = status;
    return rpc_buffer_of_message(&reply.base);
}

/* Ends the call if its request is bad. */
static bool read_request(RpcCall *call, bool *is_known)
{
    RpcArena arena;
    Error error;
    const Grpc__Health__V1__HealthCheckRequest *request =
        call_decode(call, call->endpoint->method.request, &arena, &error);
    if (!request) {
        rpc_fail_with(call, &error);
        call_finish(call);
        return false;
    }
    *is_known = !*request->service ||
                g_ptr_array_find_with_equal_func(call->server->services, request->service, g_str_equal, NULL);
    return true;
}

void health_check(RpcCall *call)
{
    RpcHealth *health = call->server->health;
    bool is_known;
    if (!read_request(call, &is_known))
        return;
    g_mutex_lock(&health->lock);
    call->reply = reply_of(status_now(health, is_known));
    g_mutex_unlock(&health->lock);
    if (!is_known)
        rpc_fail(call, GRPC_STATUS_NOT_FOUND, "no such service");
    call_finish(call);
}

static RpcThen after_sending;

/* Takes the watcher's next step, if one is due. True once its call has ended. */
static gboolean advance(void *key, void *value, void *context)
{
    RpcCall *call = key;
    Watcher *watcher = value;
    const RpcHealth *health = context;
    if (watcher->is_sending)
        return false;
    Status status = status_now(health, watcher->is_known);
    if (!call->is_closed && status != watcher->told) {
        watcher->told = status;
        watcher->is_sending = true;
        call_send(call, reply_of(status), after_sending);
        return false;
    }
    if (!call->is_closed && !health->is_closed)
        return false;
    rpc_fail(call, call->is_closed ? GRPC_STATUS_CANCELLED : GRPC_STATUS_UNAVAILABLE, "the server is stopping");
    call_finish(call);
    return true;
}

static void resume(RpcCall *call, bool has_sent)
{
    RpcHealth *health = call->server->health;
    g_mutex_lock(&health->lock);
    Watcher *watcher = g_hash_table_lookup(health->watchers, call);
    if (watcher && has_sent)
        watcher->is_sending = false;
    if (watcher && advance(call, watcher, health))
        g_hash_table_remove(health->watchers, call);
    g_mutex_unlock(&health->lock);
}

static void after_sending(RpcCall *call, G_GNUC_UNUSED bool ok)
{
    resume(call, true);
}

static void after_closing(RpcCall *call, G_GNUC_UNUSED bool ok)
{
    call->is_closed = true;
    resume(call, false);
}

void health_watch(RpcCall *call)
{
    RpcHealth *health = call->server->health;
    Watcher watcher = {.told = STATUS(UNKNOWN)};
    if (!read_request(call, &watcher.is_known))
        return;
    call_watch(call, after_closing);
    call_hold(call);
    g_mutex_lock(&health->lock);
    g_hash_table_insert(health->watchers, call, g_memdup2(&watcher, sizeof watcher));
    g_mutex_unlock(&health->lock);
    resume(call, false);
}

static void change(RpcHealth *health, bool *state, bool value)
{
    g_mutex_lock(&health->lock);
    *state = value;
    g_hash_table_foreach_remove(health->watchers, advance, health);
    g_mutex_unlock(&health->lock);
}

void health_set(RpcHealth *health, bool is_serving)
{
    change(health, &health->is_serving, is_serving);
}

void health_close(RpcHealth *health)
{
    change(health, &health->is_closed, true);
}

bool health_is_serving(RpcHealth *health)
{
    g_mutex_lock(&health->lock);
    bool is_ready = status_now(health, true) == STATUS(SERVING);
    g_mutex_unlock(&health->lock);
    return is_ready;
}

void health_write_metrics(RpcHealth *health, GString *page)
{
    metrics_gauge(page, "ultra_ready", "1 while health checks say SERVING.", health_is_serving(health));
}
