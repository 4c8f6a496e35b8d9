/* A local answer goes through the server's own encoder, so the two sources cannot differ. */
#include "ctl/source.h"

#include "common/flags.h"
#include "common/router/reply.h"
#include "common/store/loader.h"

bool source_open(Source *source, Error *error)
{
    if (!source->server && !source->store)
        usage_error("give --server or --store");
    /* ULTRA_STORE is often set for other commands, so a server wins. */
    if (source->server) {
        source->client = rpc_client_new(source->server, &source->tls, error);
        return source->client != NULL;
    }
    source->planner = ultra_planner_new();
    source->snapshot =
        load_snapshot(source->store, source->region ? source->region : "default", source->channel, error);
    return source->snapshot != NULL;
}

void source_close(Source *source)
{
    g_clear_pointer(&source->client, rpc_client_free);
    g_clear_pointer(&source->planner, ultra_planner_free);
    g_clear_pointer(&source->snapshot, ultra_snapshot_close);
}

void response_free(void *response)
{
    protobuf_c_message_free_unpacked(response, NULL);
}

static void *unpack_and_free(Wire *wire, const ProtobufCMessageDescriptor *type)
{
    void *message = protobuf_c_message_unpack(type, NULL, wire->count, wire->at);
    g_assert(message);
    ARRAY_FREE(*wire);
    return message;
}

static void *call(Source *source, RpcRequest request, Error *error)
{
    request.timeout = source->timeout;
    void *reply = rpc_client_call(source->client, &request, error);
    if (!reply && error->status == ULTRA_IO)
        error_prefix(error, "%s", source->server);
    return reply;
}

RouteResponse *source_route(Source *source, const UltraRequest *request, Error *error)
{
    const ProtobufCMessageDescriptor *type = &ultra__v1__route_response__descriptor;
    if (source->client) {
        RouteMessage out;
        request_write(&out, request, source->region);
        return call(source, (RpcRequest){ROUTE_PATH, &out.message.base, .reply = type}, error);
    }
    UltraAnswer answer;
    if (!ultra_route(source->planner, source->snapshot, request, &answer, error))
        return NULL;
    Wire wire = {0};
    reply_route(&wire, source->snapshot, request, &answer);
    return unpack_and_free(&wire, type);
}

static void keep_only(DescribeResponse *response, const char *region)
{
    size_t kept = 0;
    for (size_t i = 0; i < response->n_regions; i++) {
        if (g_str_equal(response->regions[i]->name, region))
            response->regions[kept++] = response->regions[i];
        else
            response_free(response->regions[i]);
    }
    response->n_regions = kept;
}

DescribeResponse *source_describe(Source *source, Error *error)
{
    const ProtobufCMessageDescriptor *type = &ultra__v1__describe_response__descriptor;
    if (!source->client) {
        Wire wire = {0};
        reply_region(&wire, source->snapshot);
        return unpack_and_free(&wire, type);
    }
    Ultra__V1__DescribeRequest request = ULTRA__V1__DESCRIBE_REQUEST__INIT;
    g_autoptr(DescribeResponse) response =
        call(source, (RpcRequest){DESCRIBE_PATH, &request.base, .reply = type}, error);
    if (response && source->region)
        keep_only(response, source->region);
    if (response && !response->n_regions) {
        error_set(error, ULTRA_NOT_FOUND, "NOT_FOUND: %s serves no region \"%s\"", source->server,
                  source->region ? source->region : "");
        return NULL;
    }
    return g_steal_pointer(&response);
}
