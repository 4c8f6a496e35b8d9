/* A gRPC client, for one thread. A failed call's message starts with the status, as in "NOT_FOUND: ...". */
#pragma once

#include <glib.h>
#include <protobuf-c/protobuf-c.h>

#include "common/rpc/status.h"
#include "common/rpc/tls.h"

typedef struct RpcClient RpcClient;

typedef struct {
    const char *path; /* a literal, such as "/ultra.v1.RouterService/Route" */
    const ProtobufCMessage *message;
    const ProtobufCMessageDescriptor *reply;
    double timeout; /* seconds; 0 for none */
} RpcRequest;

/* Connects on the first call. */
RpcClient *rpc_client_new(const char *address, const RpcTls *tls, Error *error);
void rpc_client_free(RpcClient *client);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RpcClient, rpc_client_free)

/* Returns the reply, to be freed with protobuf_c_message_free_unpacked(reply, NULL), or NULL. */
void *rpc_client_call(RpcClient *client, const RpcRequest *request, Error *error);

/* Hands each reply of a server stream to `receive`, which does not keep it. */
typedef void RpcReceiver(const ProtobufCMessage *reply, void *context);
bool rpc_client_stream(RpcClient *client, const RpcRequest *request, RpcReceiver *receive, void *context, Error *error);

typedef struct {
    void *tag;
    grpc_status_code code;
    size_t reply_bytes;
    Error error; /* unless the code is OK */
} RpcOutcome;

/* Many unary calls at once: start some, then wait for each to end. Replies are received whole, but not
 * decoded. Make no other kind of call while one of these is under way. */
void rpc_client_start(RpcClient *client, const RpcRequest *request, void *tag);
void rpc_client_wait(RpcClient *client, RpcOutcome *outcome);
