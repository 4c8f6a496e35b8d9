/* Calls that come as HTTP requests. They join gRPC's in the same pool, and count in the same metrics. */
#pragma once

#include "common/rpc/call.h"

/* Sets the address's port to the one that was bound. */
WebServer *over_http_start(RpcServer *server, Address *address, Error *error);
