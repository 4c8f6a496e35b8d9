/* A local answer goes through the server's own encoder, so the two kinds cannot differ. */
#include "ctl/answerer.h"

#include "common/address.h"
#include "common/flags.h"
#include "common/router/reply.h"
#include "common/store/loader.h"

bool answerer_open(Answerer *answerer, Error *error)
{
    if (!answerer->server && !answerer->store)
        usage_error("give --server or --store");
    if (flag_was_typed("server") && flag_was_typed("store"))
        usage_error("give --server or --store, not both");
    /* ULTRA_STORE is often set for other commands, so between two variables the server wins. */
    if (answerer->server && !flag_was_typed("store")) {
        Address address;
        if (!address_parse(answerer->server, &address, error))
            usage_error("--server: %s", error->message);
        answerer->client = rpc_client_new(answerer->server, &answerer->tls, error);
        return answerer->client != NULL;
    }
    answerer->planner = ultra_planner_new();
    answerer->snapshot =
        load_live_snapshot(answerer->store, answerer->region ? answerer->region : "default", answerer->channel, error);
    return answerer->snapshot != NULL;
}

void answerer_close(Answerer *answerer)
{
    g_clear_pointer(&answerer->client, rpc_client_free);
    g_clear_pointer(&answerer->planner, ultra_planner_free);
    g_clear_pointer(&answerer->snapshot, ultra_snapshot_close);
}

void response_free(void *response)
{
    protobuf_c_message_free_unpacked(response, NULL);
}

void *response_of_wire(Wire *wire, const ProtobufCMessageDescriptor *type)
{
    void *message = protobuf_c_message_unpack(type, NULL, wire->count, wire->at);
    g_assert(message);
    ARRAY_FREE(*wire);
    return message;
}

void *answerer_call(Answerer *answerer, RpcRequest request, Error *error)
{
    request.timeout = answerer->timeout;
    void *reply = rpc_client_call(answerer->client, &request, error);
    if (!reply && error->status == ULTRA_IO)
        error_prefix(error, "%s", answerer->server);
    return reply;
}

RouteResponse *answerer_route(Answerer *answerer, const UltraRequest *request, Error *error)
{
    const ProtobufCMessageDescriptor *type = &ultra__v1__route_response__descriptor;
    if (answerer->client) {
        RouteMessage out;
        request_write(&out, request, answerer->region);
        return answerer_call(answerer, (RpcRequest){ROUTE_PATH, &out.message.base, .reply = type}, error);
    }
    UltraAnswer answer;
    if (!ultra_route(answerer->planner, answerer->snapshot, request, &answer, error))
        return NULL;
    Wire wire = {0};
    reply_route(&wire, answerer->snapshot, &answer);
    return response_of_wire(&wire, type);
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

DescribeResponse *answerer_describe(Answerer *answerer, Error *error)
{
    const ProtobufCMessageDescriptor *type = &ultra__v1__describe_response__descriptor;
    if (!answerer->client) {
        Wire wire = {0};
        reply_region(&wire, answerer->snapshot, time(NULL));
        reply_version(&wire);
        return response_of_wire(&wire, type);
    }
    Ultra__V1__DescribeRequest request = ULTRA__V1__DESCRIBE_REQUEST__INIT;
    g_autoptr(DescribeResponse) response =
        answerer_call(answerer, (RpcRequest){DESCRIBE_PATH, &request.base, .reply = type}, error);
    if (response && answerer->region)
        keep_only(response, answerer->region);
    if (response && !response->n_regions) {
        error_set(error, ULTRA_NOT_FOUND, "NOT_FOUND: %s serves no region \"%s\"", answerer->server,
                  answerer->region ? answerer->region : "");
        return NULL;
    }
    return g_steal_pointer(&response);
}
