/* The two tables behind status.h. */
#include "common/rpc/status.h"

grpc_status_code rpc_status_of(UltraStatus status)
{
    static const grpc_status_code codes[] = {
        [ULTRA_OK] = GRPC_STATUS_OK,
        [ULTRA_INVALID] = GRPC_STATUS_INVALID_ARGUMENT,
        [ULTRA_NOT_FOUND] = GRPC_STATUS_NOT_FOUND,
        [ULTRA_OUT_OF_RANGE] = GRPC_STATUS_OUT_OF_RANGE,
        [ULTRA_TOO_LARGE] = GRPC_STATUS_INVALID_ARGUMENT,
        [ULTRA_CORRUPT] = GRPC_STATUS_DATA_LOSS,
        [ULTRA_IO] = GRPC_STATUS_UNAVAILABLE,
        [ULTRA_CANCELLED] = GRPC_STATUS_CANCELLED,
    };
    return (size_t)status < sizeof codes / sizeof *codes ? codes[status] : GRPC_STATUS_UNKNOWN;
}

const char *rpc_status_name(grpc_status_code code)
{
    // clang-format off
    static const char *const names[RPC_STATUS_COUNT] = {
        "OK", "CANCELLED", "UNKNOWN", "INVALID_ARGUMENT", "DEADLINE_EXCEEDED", "NOT_FOUND", "ALREADY_EXISTS",
        "PERMISSION_DENIED", "RESOURCE_EXHAUSTED", "FAILED_PRECONDITION", "ABORTED", "OUT_OF_RANGE",
        "UNIMPLEMENTED", "INTERNAL", "UNAVAILABLE", "DATA_LOSS", "UNAUTHENTICATED"};
    // clang-format on
    return names[(unsigned)code < RPC_STATUS_COUNT ? code : GRPC_STATUS_UNKNOWN];
}
