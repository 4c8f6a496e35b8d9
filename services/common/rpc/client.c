/* Every call runs on the client's one completion queue, polled by the caller's thread. */
#include "common/rpc/client.h"

#include <grpc/grpc_security.h>

#include "common/rpc/runtime.h"

enum { MAX_REPLY_BYTES = 64 << 20 };

struct RpcClient {
    grpc_channel *channel;
    grpc_completion_queue *events;
};

typedef struct {
    grpc_call *grpc;
    void *tag;
    grpc_byte_buffer *request, *reply;
    grpc_metadata_array headers, trailers;
    grpc_status_code code;
    grpc_slice message;
} Exchange;

RpcClient *rpc_client_new(const char *address, const RpcTls *tls, Error *error)
{
    rpc_runtime_start();
    grpc_channel_credentials *credentials = rpc_client_credentials(tls, error);
    if (!credentials)
        return NULL;
    grpc_arg settings[] = {
        RPC_LEAN_SETTINGS,
        RPC_SETTING(GRPC_COMPRESSION_CHANNEL_ENABLED_ALGORITHMS_BITSET, 1 << GRPC_COMPRESS_NONE),
        RPC_SETTING(GRPC_ARG_MINIMAL_STACK, 1),
        RPC_SETTING(GRPC_ARG_ENABLE_DEADLINE_CHECKS, 1),
        RPC_SETTING(GRPC_ARG_MAX_RECEIVE_MESSAGE_LENGTH, MAX_REPLY_BYTES),
        RPC_SETTING(GRPC_ARG_ENABLE_RETRIES, 0),
        RPC_SETTING(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1),
        RPC_SETTING(GRPC_ARG_SERVICE_CONFIG_DISABLE_RESOLUTION, 1),
        /* Otherwise http_proxy, set for downloads, would capture calls on loopback too. */
        RPC_SETTING(GRPC_ARG_ENABLE_HTTP_PROXY, 0),
    };
    RpcClient *client = g_new(RpcClient, 1);
    client->channel = grpc_channel_create(address, credentials, &(grpc_channel_args){G_N_ELEMENTS(settings), settings});
    client->events = grpc_completion_queue_create_for_next(NULL);
    grpc_channel_credentials_release(credentials);
    return client;
}

void rpc_client_free(RpcClient *client)
{
    if (!client)
        return;
    grpc_channel_destroy(client->channel);
    grpc_completion_queue_shutdown(client->events);
    grpc_completion_queue_destroy(client->events);
    g_free(client);
}

enum { OPENING = 1, RECEIVING = 2, CLOSING = 4 };

static void start(Exchange *exchange, unsigned parts)
{
    grpc_op ops[6];
    size_t count = 0;
    if (parts & OPENING) {
        ops[count++] = (grpc_op){.op = GRPC_OP_SEND_INITIAL_METADATA};
        ops[count++] = (grpc_op){.op = GRPC_OP_SEND_MESSAGE, .data.send_message.send_message = exchange->request};
        ops[count++] = (grpc_op){.op = GRPC_OP_SEND_CLOSE_FROM_CLIENT};
        ops[count++] = (grpc_op){.op = GRPC_OP_RECV_INITIAL_METADATA,
                                 .data.recv_initial_metadata.recv_initial_metadata = &exchange->headers};
    }
    if (parts & RECEIVING)
        ops[count++] = (grpc_op){.op = GRPC_OP_RECV_MESSAGE, .data.recv_message.recv_message = &exchange->reply};
    if (parts & CLOSING)
        ops[count++] =
            (grpc_op){.op = GRPC_OP_RECV_STATUS_ON_CLIENT,
                      .data.recv_status_on_client = {&exchange->trailers, &exchange->code, &exchange->message, NULL}};
    grpc_call_error refusal = grpc_call_start_batch(exchange->grpc, ops, count, exchange, NULL);
    g_assert(refusal == GRPC_CALL_OK);
}

static Exchange *exchange_new(RpcClient *client, const RpcRequest *request)
{
    Exchange *exchange = g_new0(Exchange, 1);
    exchange->grpc = grpc_channel_create_call(client->channel, NULL, GRPC_PROPAGATE_DEFAULTS, client->events,
                                              grpc_slice_from_static_string(request->path), NULL,
                                              rpc_deadline_in(request->timeout), NULL);
    exchange->request = rpc_buffer_of_message(request->message);
    return exchange;
}

static void exchange_free(Exchange *exchange)
{
    grpc_byte_buffer_destroy(exchange->request);
    grpc_byte_buffer_destroy(exchange->reply);
    grpc_metadata_array_destroy(&exchange->headers);
    grpc_metadata_array_destroy(&exchange->trailers);
    grpc_slice_unref(exchange->message);
    grpc_call_unref(exchange->grpc);
    g_free(exchange);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Exchange, exchange_free)

static Exchange *wait_for_any(RpcClient *client)
{
    return grpc_completion_queue_next(client->events, rpc_deadline_in(0), NULL).tag;
}

static void run(RpcClient *client, Exchange *exchange, unsigned parts)
{
    start(exchange, parts);
    wait_for_any(client);
}

static bool check_status(const Exchange *exchange, Error *error)
{
    if (exchange->code == GRPC_STATUS_OK)
        return true;
    UltraStatus status = ULTRA_IO;
    for (UltraStatus known = ULTRA_CANCELLED; known > ULTRA_OK; known--)
        if (rpc_status_of(known) == exchange->code)
            status = known;
    return FAIL(error, status, "%s: %.*s", rpc_status_name(exchange->code), (int)GRPC_SLICE_LENGTH(exchange->message),
                (const char *)GRPC_SLICE_START_PTR(exchange->message));
}

static ProtobufCMessage *take_reply(Exchange *exchange, const RpcRequest *request, Error *error)
{
    ProtobufCMessage *reply = rpc_buffer_unpack(exchange->reply, request->reply, NULL);
    g_clear_pointer(&exchange->reply, grpc_byte_buffer_destroy);
    if (!reply)
        error_set(error, ULTRA_CORRUPT, "the server's reply is not a %s message", request->reply->name);
    return reply;
}

void *rpc_client_call(RpcClient *client, const RpcRequest *request, Error *error)
{
    g_autoptr(Exchange) exchange = exchange_new(client, request);
    run(client, exchange, OPENING | RECEIVING | CLOSING);
    return check_status(exchange, error) ? take_reply(exchange, request, error) : NULL;
}

bool rpc_client_stream(RpcClient *client, const RpcRequest *request, RpcReceiver *receive, void *context, Error *error)
{
    g_autoptr(Exchange) exchange = exchange_new(client, request);
    for (run(client, exchange, OPENING | RECEIVING); exchange->reply; run(client, exchange, RECEIVING)) {
        ProtobufCMessage *reply = take_reply(exchange, request, error);
        if (!reply)
            return false;
        receive(reply, context);
        protobuf_c_message_free_unpacked(reply, NULL);
    }
    run(client, exchange, CLOSING);
    return check_status(exchange, error);
}

void rpc_client_start(RpcClient *client, const RpcRequest *request, void *tag)
{
    Exchange *exchange = exchange_new(client, request);
    exchange->tag = tag;
    start(exchange, OPENING | RECEIVING | CLOSING);
}

void rpc_client_wait(RpcClient *client, RpcOutcome *outcome)
{
    g_autoptr(Exchange) exchange = wait_for_any(client);
    outcome->tag = exchange->tag;
    outcome->code = exchange->code;
    outcome->reply_bytes = exchange->reply ? grpc_byte_buffer_length(exchange->reply) : 0;
    check_status(exchange, &outcome->error);
}
