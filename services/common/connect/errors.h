/* A failure as the Connect protocol has it: an HTTP status, and {"code": "not_found", "message": "..."}. */
#pragma once

#include "common/rpc/status.h"
#include "common/web/server.h"

WebStatus connect_status(grpc_status_code code);

/* For a request that is refused before it becomes a call. */
grpc_status_code connect_code(WebStatus fault);

void connect_write_error(Wire *out, grpc_status_code code, const char *message);

/* A whole response. Each of the `headers` is ended by CR LF. */
void connect_refuse(WebConnection *connection, WebStatus fault, const char *headers, const char *message);
