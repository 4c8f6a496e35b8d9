/* What the server and the client share of gRPC itself: starting it, its settings and its byte buffers. */
#pragma once

#include <grpc/byte_buffer.h>
#include <grpc/grpc.h>
#include <protobuf-c/protobuf-c.h>

#define RPC_SETTING(name, number)                                                                                      \
    {                                                                                                                  \
        .type = GRPC_ARG_INTEGER, .key = (name), .value.integer = (number)                                             \
    }

/* Turns off what costs time on every call and is of no use to us. Compression goes too: the limit on
 * a message's size applies only after it has been unpacked. */
#define RPC_LEAN_SETTINGS                                                                                              \
    RPC_SETTING(GRPC_ARG_ENABLE_CENSUS, 0), RPC_SETTING(GRPC_ARG_ENABLE_CHANNELZ, 0),                                  \
        RPC_SETTING(GRPC_ARG_HTTP2_BDP_PROBE, 0), RPC_SETTING(GRPC_ARG_ENABLE_PER_MESSAGE_COMPRESSION, 0),             \
        RPC_SETTING(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0),                                                     \
        RPC_SETTING(GRPC_COMPRESSION_CHANNEL_ENABLED_ALGORITHMS_BITSET, 1 << GRPC_COMPRESS_NONE)

/* Starts gRPC for the rest of the process, with its messages sent to our log. */
void rpc_runtime_start(void);

/* On the monotonic clock; 0 seconds is never. */
gpr_timespec rpc_deadline_in(double seconds);

grpc_byte_buffer *rpc_buffer_of_bytes(const uint8_t *bytes, size_t size);
grpc_byte_buffer *rpc_buffer_of_message(const ProtobufCMessage *message);

/* NULL unless the buffer holds such a message. `allocator` may be NULL. */
ProtobufCMessage *rpc_buffer_unpack(grpc_byte_buffer *buffer, const ProtobufCMessageDescriptor *type,
                                    ProtobufCAllocator *allocator);
