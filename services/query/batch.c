/* RouteBatch: answers its requests in turns, so that a long batch keeps no worker from other calls. */
#include "common/router/reply.h"
#include "common/router/request.h"
#include "common/rpc/decode.h"
#include "query/methods.h"
#include "query/route.h"

enum {
    MAX_BATCH_REQUESTS = 256,
    /* What clients take by default, less room for every result to be a failure. */
    MAX_BATCH_REPLY_BYTES = (4 << 20) - MAX_BATCH_REQUESTS * (sizeof(Error) + 16),
    BATCH_TURN = G_TIME_SPAN_MILLISECOND,
};

typedef struct {
    Wire reply;
    size_t next_field;
} Batch;

static void batch_free(void *state)
{
    Batch *batch = state;
    ARRAY_FREE(batch->reply);
    g_free(batch);
}

static bool is_request(const ProtobufCMessageUnknownField *field)
{
    return field->tag == ROUTE_BATCH_REQUEST__REQUESTS && field->wire_type == PROTOBUF_C_WIRE_TYPE_LENGTH_PREFIXED;
}

/* False if the worker gave up. */
static bool add_result(Router *router, Worker *worker, Batch *batch, const ProtobufCMessageUnknownField *field)
{
    size_t prefix = 1; /* the field's length comes first, as a varint */
    while (field->data[prefix - 1] & 0x80)
        prefix++;
    RpcArena arena;
    Error error;
    grpc_byte_buffer *bytes = rpc_buffer_of_bytes(field->data + prefix, field->len - prefix);
    bool is_done = route_write_result(router, worker,
                                      rpc_decode(bytes, &ultra__v1__route_request__descriptor, &arena, &error), &error);
    grpc_byte_buffer_destroy(bytes);
    if (!is_done)
        return false;
    if (batch->reply.count + worker->reply.count > MAX_BATCH_REPLY_BYTES) {
        worker->reply.count = 0;
        reply_failure(&worker->reply, GRPC_STATUS_RESOURCE_EXHAUSTED, "the batch's reply is full; ask this again");
    }
    wire_bytes(&batch->reply, ROUTE_BATCH_RESPONSE__RESULTS, worker->reply.at, worker->reply.count);
    return true;
}

/* The batch is decoded as an empty message, whose unknown fields are the requests. So each is decoded, and can be
 * refused, on its own. */
void serve_route_batch(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    Batch *batch = rpc_kept(call);
    if (!batch) {
        size_t count = 0;
        for (size_t f = 0; f < received->n_unknown_fields; f++)
            count += is_request(&received->unknown_fields[f]);
        if (count > MAX_BATCH_REQUESTS) {
            rpc_fail(call, GRPC_STATUS_INVALID_ARGUMENT, "requests: %zu are more than %d", count, MAX_BATCH_REQUESTS);
            return;
        }
        batch = g_new0(Batch, 1);
        ARRAY_RESERVE(batch->reply, 1); /* an empty reply has bytes to point to as well */
        rpc_keep(call, batch, batch_free);
    }
    int64_t until = g_get_monotonic_time() + BATCH_TURN;
    while (batch->next_field < received->n_unknown_fields) {
        const ProtobufCMessageUnknownField *field = &received->unknown_fields[batch->next_field];
        if (is_request(field) && !add_result(context, router_worker(context, call), batch, field)) {
            rpc_defer(call);
            return;
        }
        batch->next_field++;
        if (g_get_monotonic_time() >= until) {
            rpc_continue(call);
            return;
        }
    }
    rpc_reply_packed(call, batch->reply.at, batch->reply.count);
}
