/* Calls that come through gRPC's own server. */
#pragma once

#include "common/rpc/call.h"

/* Asks gRPC for the endpoint's next call, and again each time that one arrives. */
void over_grpc_await(RpcServer *server, RpcEndpoint *endpoint);
