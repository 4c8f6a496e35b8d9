/* Messages are decoded as empty ones, which keep all their fields as unknown, so they pass unchanged.
 *
 * Each call has a connection of its own. Calls come at a person's pace, and this way none waits for gRPC's back-off
 * after the server has restarted. */
#include "ctl/map/forward.h"

#include "common/json/api.h"
#include "google/protobuf/empty.pb-c.h"

RpcMethod *forward_methods(RpcHandler *handler)
{
    ARRAY(RpcMethod) table = {0};
    for (const ApiMethod *method = api_methods(); method->path; method++)
        if (method->has_no_side_effects && !method->gives_stream)
            ARRAY_PUSH(table, (RpcMethod){method->path, &google__protobuf__empty__descriptor, .handler = handler});
    ARRAY_PUSH(table, (RpcMethod){0});
    return table.at;
}

/* The client's message starts with the status. */
static void pass_failure_on(RpcCall *call, const Answerer *upstream, const Error *error)
{
    for (grpc_status_code code = GRPC_STATUS_CANCELLED; (int)code < RPC_STATUS_COUNT; code++) {
        g_autofree char *start = g_strconcat(rpc_status_name(code), ": ", NULL);
        if (code != GRPC_STATUS_UNAVAILABLE && g_str_has_prefix(error->message, start)) {
            rpc_fail(call, code, "%s", error->message + strlen(start));
            return;
        }
    }
    rpc_fail(call, GRPC_STATUS_UNAVAILABLE, "%s: %s", upstream->server, error->message);
}

void forward_call(RpcCall *call, const ProtobufCMessage *request, const Answerer *upstream)
{
    Error error;
    g_autoptr(RpcClient) client = rpc_client_new(upstream->server, &upstream->tls, &error);
    RpcRequest onward = {rpc_path(call), request, &google__protobuf__empty__descriptor, upstream->timeout};
    ProtobufCMessage *reply = client ? rpc_client_call(client, &onward, &error) : NULL;
    if (reply)
        rpc_reply(call, reply);
    else
        pass_failure_on(call, upstream, &error);
    response_free(reply);
}
