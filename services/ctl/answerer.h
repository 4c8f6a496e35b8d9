/* Where ultractl gets its answers: a server, or a snapshot that it loads itself. Both give the API's messages. */
#pragma once

#include "common/router/request.h"
#include "common/rpc/client.h"
#include "common/rpc/wire.h"

typedef Ultra__V1__RouteResponse RouteResponse;
typedef Ultra__V1__DescribeResponse DescribeResponse;
typedef Ultra__V1__Region RegionInfo;

typedef struct {
    /* Set by flags. */
    const char *server, *store, *region, *channel;
    double timeout;
    RpcTls tls;
    /* Set by answerer_open: the client, or the other two. */
    RpcClient *client;
    UltraSnapshot *snapshot;
    UltraPlanner *planner;
} Answerer;

// clang-format off
#define ANSWERER_DEFAULTS {.channel = "live", .timeout = 10}
#define SERVER_FLAGS(answerer) \
    {"server", "HOST:PORT", "ask this ultra-query", .text = &(answerer).server}, \
    {"region", "NAME", "the region, if there are several", .text = &(answerer).region}, \
    {"timeout", "SECONDS", "the deadline of a call", .number = &(answerer).timeout, .min = 0.001, .max = 3600}, \
    RPC_CLIENT_TLS_FLAGS((answerer).tls)
#define ANSWERER_FLAGS(answerer) \
    {"store", "STORE", "load a snapshot from this store, and need no server", .text = &(answerer).store}, \
    {"channel", "NAME", "the store's channel, or a snapshot's id", .text = &(answerer).channel}, \
    SERVER_FLAGS(answerer)
// clang-format on

/* Exits with a usage error unless there is either a server or a store. */
bool answerer_open(Answerer *answerer, Error *error);
void answerer_close(Answerer *answerer);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Answerer, answerer_close)

RouteResponse *answerer_route(Answerer *answerer, const UltraRequest *request, Error *error);

/* With --region, the reply has that region alone. It always has at least one. */
DescribeResponse *answerer_describe(Answerer *answerer, Error *error);

/* For other methods: the reply of a server, and that of a local answer, whose wire is freed. */
void *answerer_call(Answerer *answerer, RpcRequest request, Error *error);
void *response_of_wire(Wire *wire, const ProtobufCMessageDescriptor *type);

void response_free(void *response);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RouteResponse, response_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(DescribeResponse, response_free)
