/* The codes are gRPC's, in lower case, but for the spelling of "canceled". */
#include "common/connect/errors.h"

#include "common/json/writer.h"

WebStatus connect_status(grpc_status_code code)
{
    static const WebStatus statuses[RPC_STATUS_COUNT] = {
        [GRPC_STATUS_OK] = 200,
        [GRPC_STATUS_CANCELLED] = 499,
        [GRPC_STATUS_UNKNOWN] = 500,
        [GRPC_STATUS_INVALID_ARGUMENT] = 400,
        [GRPC_STATUS_DEADLINE_EXCEEDED] = 504,
        [GRPC_STATUS_NOT_FOUND] = 404,
        [GRPC_STATUS_ALREADY_EXISTS] = 409,
        [GRPC_STATUS_PERMISSION_DENIED] = 403,
        [GRPC_STATUS_RESOURCE_EXHAUSTED] = 429,
        [GRPC_STATUS_FAILED_PRECONDITION] = 400,
        [GRPC_STATUS_ABORTED] = 409,
        [GRPC_STATUS_OUT_OF_RANGE] = 400,
        [GRPC_STATUS_UNIMPLEMENTED] = 501,
        [GRPC_STATUS_INTERNAL] = 500,
        [GRPC_STATUS_UNAVAILABLE] = 503,
        [GRPC_STATUS_DATA_LOSS] = 500,
        [GRPC_STATUS_UNAUTHENTICATED] = 401,
    };
    return statuses[code];
}

grpc_status_code connect_code(WebStatus fault)
{
    switch (fault) {
    case WEB_FORBIDDEN:
        return GRPC_STATUS_PERMISSION_DENIED;
    case WEB_REQUEST_TIMEOUT:
        return GRPC_STATUS_DEADLINE_EXCEEDED;
    case WEB_UNAVAILABLE:
        return GRPC_STATUS_UNAVAILABLE;
    case WEB_NOT_FOUND:
    case WEB_METHOD_NOT_ALLOWED:
    case WEB_NOT_IMPLEMENTED:
    case WEB_VERSION_NOT_SUPPORTED:
        return GRPC_STATUS_UNIMPLEMENTED;
    default:
        return GRPC_STATUS_INVALID_ARGUMENT;
    }
}

void connect_write_error(Wire *out, grpc_status_code code, const char *message)
{
    g_autofree char *name = g_ascii_strdown(code == GRPC_STATUS_CANCELLED ? "canceled" : rpc_status_name(code), -1);
    wire_append_text(out, "{\"code\":");
    json_write_text(out, name, strlen(name));
    wire_append_text(out, ",\"message\":");
    json_write_text(out, message, strlen(message));
    wire_append_text(out, "}");
}

void connect_refuse(WebConnection *connection, WebStatus fault, const char *headers, const char *message)
{
    Wire body = {0};
    connect_write_error(&body, connect_code(fault), message);
    wire_append_text(&body, "\n");
    web_respond(connection, (WebHead){fault, "application/json", headers}, body.at, body.count);
    ARRAY_FREE(body);
}
