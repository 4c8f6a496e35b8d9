/* Where ultractl gets its answers: a server, or a snapshot that it loads itself. Both give the API's messages. */
#pragma once

#include "common/router/request.h"
#include "common/rpc/client.h"

typedef Ultra__V1__RouteResponse RouteResponse;
typedef Ultra__V1__DescribeResponse DescribeResponse;
typedef Ultra__V1__Region RegionInfo;

typedef struct {
    /* Set by flags. */
    const char *server, *store, *region, *channel;
    double timeout;
    RpcTls tls;
    /* Set by source_open: the client, or the other two. */
    RpcClient *client;
    UltraSnapshot *snapshot;
    UltraPlanner *planner;
} Source;

// clang-format off
#define SOURCE_DEFAULTS {.channel = "live", .timeout = 10}
#define SERVER_FLAGS(source) \
    {"server", "HOST:PORT", "ask this ultra-query", .text = &(source).server}, \
    {"region", "NAME", "the region, if there are several", .text = &(source).region}, \
    {"timeout", "SECONDS", "the deadline of a call", .number = &(source).timeout, .min = 0.001, .max = 3600}, \
    RPC_CLIENT_TLS_FLAGS((source).tls)
#define SOURCE_FLAGS(source) \
    {"store", "STORE", "load a snapshot from this store, and need no server", .text = &(source).store}, \
    {"channel", "NAME", "the store's channel, or a snapshot's id", .text = &(source).channel}, \
    SERVER_FLAGS(source)
// clang-format on

/* Exits with a usage error unless there is either a server or a store. */
bool source_open(Source *source, Error *error);
void source_close(Source *source);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Source, source_close)

RouteResponse *source_route(Source *source, const UltraRequest *request, Error *error);

/* With --region, the reply has that region alone. It always has at least one. */
DescribeResponse *source_describe(Source *source, Error *error);

void response_free(void *response);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RouteResponse, response_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(DescribeResponse, response_free)
