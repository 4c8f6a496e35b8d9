/* Decodes a request from a stranger: in bounded memory, and with its texts checked. */
#pragma once

#include <stdalign.h>

#include "base/error.h"
#include "common/rpc/runtime.h"

enum { RPC_ARENA_BYTES = 128 * 1024 };

/* Holds one decoded message, and needs no setting up or freeing. */
typedef struct {
    alignas(8) uint8_t bytes[RPC_ARENA_BYTES];
} RpcArena;

/* `buffer` may be NULL, which is an error like any other. */
const void *rpc_decode(grpc_byte_buffer *buffer, const ProtobufCMessageDescriptor *type, RpcArena *arena, Error *error);

/* The same for a long request, in memory that grows with its length. The caller frees `*memory`, also on failure. */
const void *rpc_decode_long(grpc_byte_buffer *buffer, const ProtobufCMessageDescriptor *type, void **memory,
                            Error *error);
