/* Each step is a batch of gRPC's operations, whose end comes out of the server's completion queue. */
#include "common/rpc/over_grpc.h"

#include "common/gzip.h"

/* Most clients accept gzip whether or not their users want it, so they get it only where it saves many packets. */
enum { LEAST_BYTES_IF_ASKED = 1 << 10, LEAST_BYTES_IF_ACCEPTED = 32 << 10 };

static void start(RpcCall *call, const grpc_op *ops, size_t count, RpcTag *tag, RpcThen *then)
{
    *tag = (RpcTag){call, then};
    call_hold(call);
    grpc_call_error refusal = grpc_call_start_batch(call->grpc, ops, count, tag, NULL);
    g_assert(refusal == GRPC_CALL_OK);
}

static bool is_worth_compressing(RpcCall *call)
{
    size_t size = call->reply ? grpc_byte_buffer_length(call->reply) : 0;
    return size >= LEAST_BYTES_IF_ACCEPTED || (size >= LEAST_BYTES_IF_ASKED && rpc_caller_compresses(call->grpc));
}

static void compress_reply(RpcCall *call)
{
    grpc_slice plain = rpc_buffer_bytes(call->reply);
    Wire packed = {0};
    gzip_deflate(&packed, GRPC_SLICE_START_PTR(plain), GRPC_SLICE_LENGTH(plain));
    grpc_slice_unref(plain);
    grpc_byte_buffer_destroy(call->reply);
    call->reply = rpc_buffer_of_bytes(packed.at, packed.count);
    call->reply->data.raw.compression = GRPC_COMPRESS_GZIP;
    ARRAY_FREE(packed);
}

/* Writes the operations that send the headers, if they are still due, and the reply, if there is one. */
static size_t add_sending(RpcCall *call, grpc_op *ops)
{
    size_t count = 0;
    bool is_large = is_worth_compressing(call);
    if (!call->has_greeted) {
        ops[count++] = (grpc_op){.op = GRPC_OP_SEND_INITIAL_METADATA};
        call->offers_gzip = (is_large || call->endpoint->method.streams) && rpc_caller_accepts_gzip(call->grpc);
    }
    if (!call->has_greeted && call->offers_gzip) {
        call->encoding.key = grpc_slice_from_static_string("grpc-encoding");
        call->encoding.value = grpc_slice_from_static_string("gzip");
        ops->data.send_initial_metadata.metadata = &call->encoding;
        ops->data.send_initial_metadata.count = 1;
    }
    call->has_greeted = true;
    if (is_large && call->offers_gzip)
        compress_reply(call);
    if (call->reply)
        ops[count++] = (grpc_op){.op = GRPC_OP_SEND_MESSAGE, .data.send_message.send_message = call->reply};
    return count;
}

static grpc_op closing_op(RpcCall *call)
{
    call->is_watched = true;
    return (grpc_op){.op = GRPC_OP_RECV_CLOSE_ON_SERVER, .data.recv_close_on_server.cancelled = &call->was_cancelled};
}

static void receive(RpcCall *call, RpcThen *then)
{
    grpc_op op = {.op = GRPC_OP_RECV_MESSAGE, .data.recv_message.recv_message = &call->request};
    start(call, &op, 1, &call->step, then);
}

static void send_reply(RpcCall *call, RpcThen *then)
{
    grpc_op ops[2];
    start(call, ops, add_sending(call, ops), &call->step, then);
}

static void note_closed(RpcCall *call, G_GNUC_UNUSED bool ok)
{
    call->is_closed = true;
}

static void watch(RpcCall *call, RpcThen *then)
{
    grpc_op op = closing_op(call);
    start(call, &op, 1, &call->closing, then ? then : note_closed);
}

static void finish(RpcCall *call)
{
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

static void free_parts(RpcCall *call)
{
    grpc_metadata_array_destroy(&call->metadata);
    if (!call->endpoint->method.path)
        grpc_call_details_destroy(&call->details);
    if (call->grpc)
        grpc_call_unref(call->grpc);
}

static const RpcTransport over_grpc = {receive, send_reply, watch, finish, free_parts};

static void arrive(RpcCall *call, bool ok)
{
    if (!ok)
        return; /* the server is stopping */
    call->arrived = g_get_monotonic_time();
    over_grpc_await(call->server, call->endpoint);
    call->endpoint->arrive(call);
}

void over_grpc_await(RpcServer *server, RpcEndpoint *endpoint)
{
    RpcCall *call = call_new(server, endpoint, &over_grpc);
    call->step = (RpcTag){call, arrive};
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
