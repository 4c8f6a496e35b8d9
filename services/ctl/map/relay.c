/* Each call has a connection of its own. Calls come at a person's pace, and this way none waits for another, or for
 * gRPC's back-off after the server has restarted. */
#include "ctl/map/relay.h"

#include "common/analysis/queries.h"
#include "common/rpc/json.h"
#include "ctl/map/message.h"

struct RelayMethod {
    const char *path;
    const ProtobufCMessageDescriptor *request, *reply;
};

static const RelayMethod methods[] = {
    {DESCRIBE_PATH, &ultra__v1__describe_request__descriptor, &ultra__v1__describe_response__descriptor},
    {ROUTE_PATH, &ultra__v1__route_request__descriptor, &ultra__v1__route_response__descriptor},
    {SEARCH_STOPS_PATH, &ultra__v1__search_stops_request__descriptor, &ultra__v1__search_stops_response__descriptor},
    {ISOCHRONE_PATH, &ultra__v1__isochrone_request__descriptor, &ultra__v1__isochrone_response__descriptor},
};

const RelayMethod *relay_find(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(methods); i++)
        if (g_str_equal(strrchr(methods[i].path, '/') + 1, name))
            return &methods[i];
    return NULL;
}

json_t *relay_call(const Answerer *upstream, const RelayMethod *method, const GString *request, Error *error)
{
    ProtobufCMessage *message = message_from_json(method->request, request->str, request->len, error);
    if (!message)
        return NULL;
    g_autoptr(RpcClient) client = rpc_client_new(upstream->server, &upstream->tls, error);
    RpcRequest call = {method->path, message, method->reply, upstream->timeout};
    ProtobufCMessage *reply = client ? rpc_client_call(client, &call, error) : NULL;
    json_t *json = reply ? rpc_json(reply) : NULL;
    if (!reply && error->status == ULTRA_IO)
        error_prefix(error, "%s", upstream->server);
    response_free(message);
    response_free(reply);
    return json;
}
