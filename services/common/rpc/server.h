/* A server with unary and streaming methods, health, reflection and TLS, over gRPC and over HTTP.
 *
 * There is one thread more than there are workers, and any may poll. The thread that takes a call
 * answers it, unless every worker's place is taken: then the call waits in a bounded queue. So a calm
 * server hands nothing between threads, and a busy one still answers health checks. */
#pragma once

#include <glib.h>
#include <protobuf-c/protobuf-c.h>

#include "common/flags.h"
#include "common/rpc/status.h"
#include "common/rpc/tls.h"
#include "common/web/server.h"

/* A request past its limit gets INVALID_ARGUMENT. Past RPC_MAX_MESSAGE_BYTES gRPC refuses it before we see it. */
enum { RPC_MAX_REQUEST_BYTES = 64 << 10, RPC_MAX_LONG_REQUEST_BYTES = 1 << 20, RPC_MAX_MESSAGE_BYTES = 4 << 20 };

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
    /* For long work, from a request of up to RPC_MAX_LONG_REQUEST_BYTES. The handler does a little, gives at most one
     * reply, and calls rpc_continue. It holds no worker between turns, which a slow reader can keep far apart. */
    bool takes_turns;
    /* With `streams` and `takes_turns`: the caller sends a stream too, and each of its messages gets a turn. The next
     * is read once the reply is on its way. For one that cannot be decoded the request is NULL: see rpc_bad_request. */
    bool listens;
} RpcMethod;

typedef struct {
    const char *listen; /* HOST:PORT, or NULL for no HTTP */
    FlagList origins;   /* whose pages may read replies; "*" stands for all */
    double timeout;     /* seconds that a request may take to arrive */
    /* May be NULL. Sees each request first, with the server's context, and says whether it has responded. */
    bool (*intercept)(WebConnection *connection, const WebRequest *request, void *context);
} RpcHttpOptions;

typedef struct {
    const char *listen; /* HOST:PORT, or NULL for no gRPC; port 0 picks a free one */
    RpcHttpOptions http;
    RpcTls tls;
    const RpcMethod *methods;
    void *context;
    int workers;               /* handlers that may run at once */
    int slow_workers;          /* more of them, for calls that rpc_defer has moved; may be 0 if none is */
    int queue_limit;           /* calls that may wait; more get RESOURCE_EXHAUSTED */
    int spin_microseconds;     /* how long a calm server looks for its next event before it sleeps */
    double max_connection_age; /* seconds until a client is asked to connect again; 0 for never */
} RpcServerOptions;

/* Logs "listening" and "serving HTTP" with the field "address". Health says NOT_SERVING until rpc_server_set_ready. */
RpcServer *rpc_server_start(const RpcServerOptions *options, Error *error);
void rpc_server_set_ready(RpcServer *server, bool ready);
int rpc_server_http_port(const RpcServer *server);

/* Appends the counts and latencies of calls and the state of the queue, in Prometheus's text format. */
void rpc_server_write_metrics(RpcServer *server, GString *page);

/* Takes no new calls, gives those under way `grace` seconds, cancels the rest, waits for their
 * handlers and frees the server. */
void rpc_server_stop(RpcServer *server, double grace);

/* Gives a unary call its reply. On a stream, sends one reply and waits until it is on its way, or if the method takes
 * turns, sends it when the turn ends. False if the caller is gone. */
bool rpc_reply(RpcCall *call, const ProtobufCMessage *reply);
bool rpc_reply_packed(RpcCall *call, const uint8_t *bytes, size_t size);

void rpc_fail(RpcCall *call, grpc_status_code code, const char *format, ...) __attribute__((format(printf, 3, 4)));
void rpc_fail_with(RpcCall *call, const Error *error);

/* When the handler returns and its reply, if any, is on its way, the call goes to the back of the queue for another
 * turn with the same request, maybe on another worker. It gets none if the caller has left. */
void rpc_continue(RpcCall *call);

/* For a handler that finds its work too slow to keep a worker from other calls. It gives no reply, and runs again with
 * the same request on a slow worker. Those have a queue of their own, with the same limit and the same heed of
 * deadlines. The call stays with them until it gives a reply. */
void rpc_defer(RpcCall *call);

/* A call's state between turns; NULL at first. Any thread may free it, once the call has ended for whatever reason. */
void rpc_keep(RpcCall *call, void *state, GDestroyNotify free_state);
void *rpc_kept(const RpcCall *call);

const char *rpc_path(const RpcCall *call);
const Error *rpc_bad_request(const RpcCall *call);

/* Whether the caller of a stream has left, as it does at its deadline. */
bool rpc_is_cancelled(const RpcCall *call);

/* From 0 to workers - 1, and then the slow workers. No two handlers run with the same number at once. */
size_t rpc_worker(const RpcCall *call);
