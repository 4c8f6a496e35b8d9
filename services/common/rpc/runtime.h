/* What the server and the client share of gRPC itself: starting it, its settings and its byte buffers. */
#pragma once

#include <grpc/byte_buffer.h>
#include <grpc/grpc.h>
#include <protobuf-c/protobuf-c.h>
#include <stdbool.h>

#define RPC_SETTING(name, number)                                                                                      \
    {                                                                                                                  \
        .type = GRPC_ARG_INTEGER, .key = (name), .value.integer = (number)                                             \
    }

/* Turns off what costs time on every call and is of no use to us. gRPC's own compression goes too: it is
 * slow, and its limit on a message's size applies only after it has been unpacked. */
#define RPC_LEAN_SETTINGS                                                                                              \
    RPC_SETTING(GRPC_ARG_ENABLE_CENSUS, 0), RPC_SETTING(GRPC_ARG_ENABLE_CHANNELZ, 0),                                  \
        RPC_SETTING(GRPC_ARG_HTTP2_BDP_PROBE, 0), RPC_SETTING(GRPC_ARG_ENABLE_PER_MESSAGE_COMPRESSION, 0),             \
        RPC_SETTING(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0)

/* Starts gRPC for the rest of the process, with its messages sent to our log. */
void rpc_runtime_start(void);

/* Both are false with a gRPC that cannot tell. */
bool rpc_caller_compresses(grpc_call *call);
bool rpc_caller_accepts_gzip(grpc_call *call);

/* On the monotonic clock; 0 seconds is never. */
gpr_timespec rpc_deadline_in(double seconds);

grpc_byte_buffer *rpc_buffer_of_bytes(const uint8_t *bytes, size_t size);
grpc_byte_buffer *rpc_buffer_of_message(const ProtobufCMessage *message);

/* Its bytes as they are, compressed or not, in one piece. The caller unrefs the slice. */
grpc_slice rpc_buffer_bytes(grpc_byte_buffer *buffer);

/* NULL unless the buffer holds such a message. `allocator` may be NULL. */
ProtobufCMessage *rpc_buffer_unpack(grpc_byte_buffer *buffer, const ProtobufCMessageDescriptor *type,
                                    ProtobufCAllocator *allocator);
