/* Starts gRPC once, and moves messages in and out of its buffers. */
#include "common/rpc/runtime.h"

#include <dlfcn.h>
#include <glib.h>
#include <grpc/byte_buffer_reader.h>
#include <grpc/support/log.h>
#include <pthread.h>

#include "common/log.h"

static void forward_log(gpr_log_func_args *entry)
{
    log_write(LOG_WARNING, LOG_FIELDS({"source", "grpc"}), "%s", entry->message);
}

/* Debian's Abseil is built to trace the order of all of gRPC's locks, behind one lock of its own. The switch
 * is absl::SetMutexDeadlockDetectionMode, which C can reach only by its mangled name. */
static void stop_tracing_locks(void)
{
    enum { IGNORE = 0 };
    void (*set_mode)(int) =
        dlsym(RTLD_DEFAULT, "_ZN4absl7debian329SetMutexDeadlockDetectionModeENS0_15OnDeadlockCycleE");
    if (set_mode)
        set_mode(IGNORE);
}

static void start_once(void)
{
    stop_tracing_locks();
    gpr_set_log_function(forward_log);
    grpc_init();
}

void rpc_runtime_start(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_once);
}

gpr_timespec rpc_deadline_in(double seconds)
{
    if (seconds == 0)
        return gpr_inf_future(GPR_CLOCK_MONOTONIC);
    return gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                        gpr_time_from_micros((int64_t)(seconds * G_USEC_PER_SEC), GPR_TIMESPAN));
}

static grpc_byte_buffer *buffer_taking(grpc_slice slice)
{
    grpc_byte_buffer *buffer = grpc_raw_byte_buffer_create(&slice, 1);
    grpc_slice_unref(slice);
    return buffer;
}

grpc_byte_buffer *rpc_buffer_of_bytes(const uint8_t *bytes, size_t size)
{
    return buffer_taking(grpc_slice_from_copied_buffer((const char *)bytes, size));
}

grpc_byte_buffer *rpc_buffer_of_message(const ProtobufCMessage *message)
{
    grpc_slice slice = grpc_slice_malloc(protobuf_c_message_get_packed_size(message));
    protobuf_c_message_pack(message, GRPC_SLICE_START_PTR(slice));
    return buffer_taking(slice);
}

ProtobufCMessage *rpc_buffer_unpack(grpc_byte_buffer *buffer, const ProtobufCMessageDescriptor *type,
                                    ProtobufCAllocator *allocator)
{
    grpc_byte_buffer_reader reader;
    if (!buffer || buffer->data.raw.compression != GRPC_COMPRESS_NONE || !grpc_byte_buffer_reader_init(&reader, buffer))
        return NULL;
    grpc_slice whole = grpc_byte_buffer_reader_readall(&reader);
    ProtobufCMessage *message =
        protobuf_c_message_unpack(type, allocator, GRPC_SLICE_LENGTH(whole), GRPC_SLICE_START_PTR(whole));
    grpc_slice_unref(whole);
    grpc_byte_buffer_reader_destroy(&reader);
    return message;
}
