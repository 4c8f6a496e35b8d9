/* The inside of a server, for the files of this folder.
 *
 * A call goes through steps, one at a time. Starting a step holds the call; the thread that polls the
 * step's end runs what follows and then lets go. A call that nothing holds is freed. */
#pragma once

#include "base/array.h"
#include "common/json/api.h"
#include "common/metrics.h"
#include "common/rpc/crew.h"
#include "common/rpc/runtime.h"
#include "common/rpc/server.h"

typedef void RpcThen(RpcCall *call, bool ok);

typedef struct {
    RpcCall *call;
    RpcThen *then; /* may be NULL */
} RpcTag;

typedef struct {
    RpcMethod method;              /* with no path, it takes the calls to all unknown methods */
    void (*arrive)(RpcCall *call); /* runs on a polling thread, and must not block unless it has a worker's place */
    void *registration;
    const ApiMethod *over_http; /* NULL if it is for gRPC alone */
    atomic_uint_fast64_t ended[RPC_STATUS_COUNT];
    Histogram latency;
} RpcEndpoint;

/* How a call's steps reach its caller: see the call_ functions of the same names. `send` and `finish` take `reply`. */
typedef struct {
    void (*receive)(RpcCall *call, RpcThen *then);
    void (*send)(RpcCall *call, RpcThen *then);
    void (*watch)(RpcCall *call, RpcThen *then);
    void (*finish)(RpcCall *call);
    void (*free)(RpcCall *call);
} RpcTransport;

typedef struct RpcPool RpcPool;
typedef struct RpcHealth RpcHealth;
typedef struct RpcSchemas RpcSchemas;

struct RpcServer {
    RpcServerOptions options;
    grpc_server *grpc;
    grpc_completion_queue *events;
    ARRAY(RpcEndpoint) endpoints;
    ARRAY(GThread *) threads;
    Crew crew;
    atomic_size_t pooled;       /* calls that the pool has taken, until their last step has been polled */
    atomic_size_t taking_turns; /* the same for calls that take turns, which `pooled` leaves out */
    GPtrArray *services;        /* their full names */
    WebServer *web;             /* NULL with no HTTP */
    int http_port;
    RpcPool *pool;
    RpcHealth *health;
    RpcSchemas *schemas;
    atomic_size_t live; /* calls, arrived or awaited, and 1 for the server until gRPC has shut it down */
    GMutex lock;
    GCond changed; /* `live` is down to 1 or 0, or a stream's reply has been sent */
};

struct RpcCall {
    RpcServer *server;
    RpcEndpoint *endpoint;
    const RpcTransport *transport;
    grpc_call *grpc; /* one of these two is set */
    struct HttpCall *http;
    atomic_int holders;
    RpcTag step, closing;
    gpr_timespec deadline;
    int64_t arrived; /* monotonic microseconds */
    grpc_metadata_array metadata;
    grpc_call_details details;
    grpc_metadata encoding;
    grpc_byte_buffer *request, *reply;
    const ApiMessage *json_type; /* of the request, while that is still JSON */
    grpc_status_code code;
    char *message;
    size_t worker;
    bool is_deferred;
    const Error *bad_request;
    /* Of a call that takes turns. */
    void *arena, *state;
    const ProtobufCMessage *decoded; /* in the arena */
    GDestroyNotify free_state;
    bool continues;
    atomic_size_t *counted_in; /* the server's count that the call is in, or NULL */
    bool has_greeted, offers_gzip, is_watched, is_sending, send_failed;
    int was_cancelled;
    atomic_bool is_closed;
};

static inline bool rpc_arrives_with_request(const RpcMethod *method)
{
    return method->request && !method->listens;
}

/* The caller holds it. */
RpcCall *call_new(RpcServer *server, RpcEndpoint *endpoint, const RpcTransport *transport);
void call_hold(RpcCall *call);
void call_release(RpcCall *call);

/* Counts one of `live` down. */
void server_release(RpcServer *server);

/* The steps. call_receive leaves `request` NULL at the end of the caller's stream; call_send takes the buffer. */
void call_receive(RpcCall *call, RpcThen *then);
void call_send(RpcCall *call, grpc_byte_buffer *buffer, RpcThen *then);
void call_finish(RpcCall *call);

/* Runs next to the steps: sets `is_closed` once the call is over, for whatever reason. */
void call_watch(RpcCall *call, RpcThen *then);
