/* A gRPC server with unary and server-streaming methods, health, reflection and TLS.
 *
 * There is one thread more than there are workers, and any may poll. The thread that takes a call
 * answers it, unless every worker's place is taken: then the call waits in a bounded queue. So a calm
 * server hands nothing between threads, and a busy one still answers health checks. */
#pragma once

#include <glib.h>
#include <protobuf-c/protobuf-c.h>

#include "common/rpc/status.h"
#include "common/rpc/tls.h"

enum { RPC_MAX_REQUEST_BYTES = 16 * 1024 };

typedef struct RpcServer RpcServer;
typedef struct RpcCall RpcCall;

/* Runs on a worker, and may block. The call ends when it returns: with OK, unless it called rpc_fail.
 * The request's texts are valid UTF-8, and it lasts until then. */
typedef void RpcHandler(RpcCall *call, const ProtobufCMessage *request, void *context);

typedef struct {
    const char *path; /* such as "/ultra.v1.RouterService/Route"; NULL ends a table */
    const ProtobufCMessageDescriptor *request;
    RpcHandler *handler;
    bool streams; /* any number of replies, not exactly one */
} RpcMethod;

typedef struct {
    const char *listen; /* HOST:PORT; port 0 picks a free one */
    RpcTls tls;
    const RpcMethod *methods;
    void *context;
    int workers;               /* handlers that may run at once */
    int queue_limit;           /* calls that may wait; more get RESOURCE_EXHAUSTED */
    double max_connection_age; /* seconds until a client is asked to connect again; 0 for never */
} RpcServerOptions;

/* Logs "listening" with the field "address". Health says NOT_SERVING until rpc_server_set_ready. */
RpcServer *rpc_server_start(const RpcServerOptions *options, Error *error);
void rpc_server_set_ready(RpcServer *server, bool ready);

/* Appends the counts and latencies of calls and the state of the queue, in Prometheus's text format. */
void rpc_server_write_metrics(RpcServer *server, GString *page);

/* Takes no new calls, gives those under way `grace` seconds, cancels the rest, waits for their
 * handlers and frees the server. */
void rpc_server_stop(RpcServer *server, double grace);

/* Gives a unary call its reply. On a stream, sends one reply and waits until it is on its way.
 * False if the caller is gone. */
bool rpc_reply(RpcCall *call, const ProtobufCMessage *reply);
bool rpc_reply_packed(RpcCall *call, const uint8_t *bytes, size_t size);

void rpc_fail(RpcCall *call, grpc_status_code code, const char *format, ...) __attribute__((format(printf, 3, 4)));
void rpc_fail_with(RpcCall *call, const Error *error);

/* Whether the caller of a stream has left, as it does at its deadline. */
bool rpc_is_cancelled(const RpcCall *call);

/* From 0 to workers - 1. No two handlers run with the same number at once. */
size_t rpc_worker(const RpcCall *call);
