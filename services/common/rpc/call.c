/* The life of one call on the server: its arrival, its steps and its end. */
#include "common/rpc/call.h"

void server_release(RpcServer *server)
{
    if (atomic_fetch_sub(&server->live, 1) > 2)
        return;
    g_mutex_lock(&server->lock);
    g_cond_broadcast(&server->changed);
    g_mutex_unlock(&server->lock);
}

RpcCall *call_new(RpcServer *server, RpcEndpoint *endpoint, const RpcTransport *transport)
{
    RpcCall *call = g_new(RpcCall, 1);
    *call = (RpcCall){.server = server, .endpoint = endpoint, .transport = transport, .holders = 1};
    atomic_fetch_add(&server->live, 1);
    return call;
}

void call_hold(RpcCall *call)
{
    atomic_fetch_add(&call->holders, 1);
}

void call_release(RpcCall *call)
{
    if (atomic_fetch_sub(&call->holders, 1) > 1)
        return;
    RpcServer *server = call->server;
    if (call->counted_in)
        atomic_fetch_sub(call->counted_in, 1);
    if (call->free_state)
        call->free_state(call->state);
    g_free(call->arena);
    grpc_byte_buffer_destroy(call->request);
    grpc_byte_buffer_destroy(call->reply);
    call->transport->free(call);
    g_free(call->message);
    g_free(call);
    server_release(server);
}

static void set_reply(RpcCall *call, grpc_byte_buffer *buffer)
{
    grpc_byte_buffer_destroy(call->reply);
    call->reply = buffer;
}

void call_receive(RpcCall *call, RpcThen *then)
{
    g_clear_pointer(&call->request, grpc_byte_buffer_destroy);
    call->transport->receive(call, then);
}

void call_send(RpcCall *call, grpc_byte_buffer *buffer, RpcThen *then)
{
    set_reply(call, buffer);
    call->transport->send(call, then);
}

void call_watch(RpcCall *call, RpcThen *then)
{
    if (!call->is_watched)
        call->transport->watch(call, then);
}

void call_finish(RpcCall *call)
{
    if (call->code != GRPC_STATUS_OK || call->endpoint->method.streams)
        set_reply(call, NULL);
    atomic_fetch_add_explicit(&call->endpoint->ended[call->code], 1, memory_order_relaxed);
    histogram_add(&call->endpoint->latency, g_get_monotonic_time() - call->arrived);
    call->transport->finish(call);
}

static void wake_handler(RpcCall *call, bool ok)
{
    g_mutex_lock(&call->server->lock);
    call->is_sending = false;
    call->send_failed = !ok;
    g_cond_broadcast(&call->server->changed);
    g_mutex_unlock(&call->server->lock);
}

static bool reply_with(RpcCall *call, grpc_byte_buffer *buffer)
{
    if (!call->endpoint->method.streams || call->endpoint->method.takes_turns || call->send_failed) {
        set_reply(call, buffer);
        return !call->send_failed;
    }
    call->is_sending = true;
    call_send(call, buffer, wake_handler);
    g_mutex_lock(&call->server->lock);
    while (call->is_sending)
        g_cond_wait(&call->server->changed, &call->server->lock);
    g_mutex_unlock(&call->server->lock);
    return !call->send_failed;
}

bool rpc_reply(RpcCall *call, const ProtobufCMessage *reply)
{
    return reply_with(call, rpc_buffer_of_message(reply));
}

bool rpc_reply_packed(RpcCall *call, const uint8_t *bytes, size_t size)
{
    return reply_with(call, rpc_buffer_of_bytes(bytes, size));
}

void rpc_fail(RpcCall *call, grpc_status_code code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char message[sizeof(Error)]; /* clients drop a status whose text is much longer */
    g_vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    g_free(call->message);
    call->message = g_utf8_make_valid(message, -1);
    call->code = code;
}

void rpc_fail_with(RpcCall *call, const Error *error)
{
    rpc_fail(call, rpc_status_of(error->status), "%s", error->message);
}

void rpc_continue(RpcCall *call)
{
    g_assert(call->endpoint->method.takes_turns);
    call->continues = true;
}

void rpc_defer(RpcCall *call)
{
    g_assert(call->server->options.slow_workers > 0);
    call->is_deferred = call->continues = true;
}

void rpc_keep(RpcCall *call, void *state, GDestroyNotify free_state)
{
    call->state = state;
    call->free_state = free_state;
}

void *rpc_kept(const RpcCall *call)
{
    return call->state;
}

const char *rpc_path(const RpcCall *call)
{
    return call->endpoint->method.path;
}

const Error *rpc_bad_request(const RpcCall *call)
{
    return call->bad_request;
}

bool rpc_is_cancelled(const RpcCall *call)
{
    return call->is_closed || call->send_failed;
}

size_t rpc_worker(const RpcCall *call)
{
    return call->worker;
}
