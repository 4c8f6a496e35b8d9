/* The methods of a query server, passed on to it over gRPC, for a server that has no HTTP port in the browser's reach.
 */
#pragma once

#include "common/rpc/server.h"
#include "ctl/answerer.h"

/* A table with every unary method that changes nothing. The caller frees it. */
RpcMethod *forward_methods(RpcHandler *handler);

/* For that handler. It asks the server that the flags in `upstream` name. */
void forward_call(RpcCall *call, const ProtobufCMessage *request, const Answerer *upstream);
