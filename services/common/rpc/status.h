/* How errors map to gRPC's status codes. */
#pragma once

#include <grpc/status.h>

#include "base/error.h"

enum { RPC_STATUS_COUNT = GRPC_STATUS_UNAUTHENTICATED + 1 };

grpc_status_code rpc_status_of(UltraStatus status);

/* Such as "NOT_FOUND". */
const char *rpc_status_name(grpc_status_code code);
