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
    grpc_metadata_array_destroy(&call->metadata);
    if (!call->endpoint->method.path)
        grpc_call_details_destroy(&call->details);
    if (call->grpc)
        grpc_call_unref(call->grpc);
    g_free(call->message);
    g_free(call);
    server_release(server);
}

static void arrive(RpcCall *call, bool ok)
{
    if (!ok)
        return; /* the server is stopping */
    call->arrived = g_get_monotonic_time();
    call_await(call->server, call->endpoint);
    call->endpoint->arrive(call);
}

void call_await(RpcServer *server, RpcEndpoint *endpoint)
{
    RpcCall *call = g_new(RpcCall, 1);
    *call = (RpcCall){.server = server, .endpoint = endpoint, .holders = 1, .step = {call, arrive}};
    atomic_fetch_add(&server->live, 1);
    grpc_call_error refusal;
    if (endpoint->method.path) {
        refusal = grpc_server_request_registered_call(
            server->grpc, endpoint->registration, &call->grpc, &call->deadline, &call->metadata,
            rpc_arrives_with_request(&endpoint->method) ? &call->request : NULL, server->events, server->events,
            &call->step);
    } else {
        grpc_call_details_init(&call->details);
        refusal = grpc_server_request_call(server->grpc, &call->grpc, &call->details, &call->metadata, server->events,
                                           server->events, &call->step);
    }
    g_assert(refusal == GRPC_CALL_OK);
}

static void start(RpcCall *call, const grpc_op *ops, size_t count, RpcTag *tag, RpcThen *then)
{
    *tag = (RpcTag){call, then};
    call_hold(call);
    grpc_call_error refusal = grpc_call_start_batch(call->grpc, ops, count, tag, NULL);
    g_assert(refusal == GRPC_CALL_OK);
}

/* Writes the operations that send the headers, if they are still due, and the reply, if there is one. */
static size_t add_sending(RpcCall *call, grpc_op *ops)
{
    size_t count = 0;
    if (!call->has_greeted)
        ops[count++] = (grpc_op){.op = GRPC_OP_SEND_INITIAL_METADATA};
    call->has_greeted = true;
    if (call->reply)
        ops[count++] = (grpc_op){.op = GRPC_OP_SEND_MESSAGE, .data.send_message.send_message = call->reply};
    return count;
}

static grpc_op closing_op(RpcCall *call)
{
    call->is_watched = true;
    return (grpc_op){.op = GRPC_OP_RECV_CLOSE_ON_SERVER, .data.recv_close_on_server.cancelled = &call->was_cancelled};
}

static void set_reply(RpcCall *call, grpc_byte_buffer *buffer)
{
    grpc_byte_buffer_destroy(call->reply);
    call->reply = buffer;
}

void call_receive(RpcCall *call, RpcThen *then)
{
    grpc_byte_buffer_destroy(call->request);
    call->request = NULL;
    grpc_op op = {.op = GRPC_OP_RECV_MESSAGE, .data.recv_message.recv_message = &call->request};
    start(call, &op, 1, &call->step, then);
}

void call_send(RpcCall *call, grpc_byte_buffer *buffer, RpcThen *then)
{
    set_reply(call, buffer);
    grpc_op ops[2];
    start(call, ops, add_sending(call, ops), &call->step, then);
}

static void note_closed(RpcCall *call, G_GNUC_UNUSED bool ok)
{
    call->is_closed = true;
}

void call_watch(RpcCall *call, RpcThen *then)
{
    if (call->is_watched)
        return;
    grpc_op op = closing_op(call);
    start(call, &op, 1, &call->closing, then ? then : note_closed);
}

void call_finish(RpcCall *call)
{
    if (call->code != GRPC_STATUS_OK || call->endpoint->method.streams)
        set_reply(call, NULL);
    atomic_fetch_add_explicit(&call->endpoint->ended[call->code], 1, memory_order_relaxed);
    histogram_add(&call->endpoint->latency, g_get_monotonic_time() - call->arrived);

    grpc_op ops[4];
    size_t count = add_sending(call, ops);
    grpc_slice message = grpc_slice_from_copied_string(call->message ? call->message : "");
    ops[count++] = (grpc_op){
        .op = GRPC_OP_SEND_STATUS_FROM_SERVER,
        .data.send_status_from_server = {.status = call->code, .status_details = call->message ? &message : NULL}};
    if (!call->is_watched)
        ops[count++] = closing_op(call);
    start(call, ops, count, &call->step, NULL);
    grpc_slice_unref(message);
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
