/* Each layer that comes off replaces the call's request, so a call that has another turn does not pay again. */
#include "common/rpc/unwrap.h"

#include "common/gzip.h"
#include "common/json/reader.h"

static bool has_long_request(const RpcMethod *method)
{
    return method->takes_turns && !method->listens;
}

size_t request_limit(const RpcMethod *method)
{
    return has_long_request(method) ? RPC_MAX_LONG_REQUEST_BYTES : RPC_MAX_REQUEST_BYTES;
}

bool call_check_length(const RpcCall *call, Error *error)
{
    size_t length = call->request ? grpc_byte_buffer_length(call->request) : 0;
    size_t most = request_limit(&call->endpoint->method);
    return length <= most || FAIL(error, ULTRA_TOO_LARGE, "the request's %zu bytes are more than %zu", length, most);
}

static bool take_layer_off(RpcCall *call, Error *error)
{
    grpc_compression_algorithm compression = call->request->data.raw.compression;
    grpc_slice outer = rpc_buffer_bytes(call->request);
    const uint8_t *bytes = GRPC_SLICE_START_PTR(outer);
    size_t size = GRPC_SLICE_LENGTH(outer);
    Wire inner = {0};
    bool ok =
        compression == GRPC_COMPRESS_NONE
            ? json_read_message(&inner, g_steal_pointer(&call->json_type), bytes, size, error)
            : gzip_inflate(&inner, bytes, size, compression == GRPC_COMPRESS_GZIP ? WRAPPED_AS_GZIP : WRAPPED_AS_ZLIB,
                           request_limit(&call->endpoint->method), error);
    grpc_slice_unref(outer);
    grpc_byte_buffer_destroy(call->request);
    call->request = ok ? rpc_buffer_of_bytes(inner.at, inner.count) : NULL;
    ARRAY_FREE(inner);
    return ok;
}

const void *call_decode(RpcCall *call, const ProtobufCMessageDescriptor *type, RpcArena *arena, Error *error)
{
    if (call->decoded)
        return call->decoded;
    if (!call_check_length(call, error))
        return NULL;
    while (call->request && (call->json_type || call->request->data.raw.compression != GRPC_COMPRESS_NONE))
        if (!take_layer_off(call, error) || !call_check_length(call, error))
            return NULL;
    if (!has_long_request(&call->endpoint->method))
        return rpc_decode(call->request, type, arena, error);
    return call->decoded = rpc_decode_long(call->request, type, &call->arena, error);
}
