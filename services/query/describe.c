/* Describe: what each region's snapshot covers. */
#include "common/router/reply.h"
#include "query/methods.h"
#include "query/router.h"

void serve_describe(RpcCall *call, G_GNUC_UNUSED const ProtobufCMessage *received, void *context)
{
    Router *router = context;
    Wire *reply = &router_worker(router, call)->reply;
    for (size_t i = 0; i < router->holders.count; i++) {
        const UltraSnapshot *snapshot = holder_borrow(&router->holders.at[i]);
        if (snapshot) {
            reply_region(reply, snapshot, time(NULL));
            holder_give_back(&router->holders.at[i], snapshot);
        }
    }
    if (!reply->count) {
        rpc_fail(call, GRPC_STATUS_UNAVAILABLE, "the server has no snapshot yet");
        return;
    }
    reply_version(reply);
    rpc_reply_packed(call, reply->at, reply->count);
}
