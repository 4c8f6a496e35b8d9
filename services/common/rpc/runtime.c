/* Starts gRPC once, and moves messages in and out of its buffers. */
#include "common/rpc/runtime.h"

#include <dlfcn.h>
#include <glib.h>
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

/* gRPC keeps the headers about compression to itself, and tells of them only through C++. */
static grpc_compression_algorithm (*best_accepted)(grpc_call *, grpc_compression_level), (*callers_own)(grpc_call *);

bool rpc_caller_compresses(grpc_call *call)
{
    return callers_own && callers_own(call) != GRPC_COMPRESS_NONE;
}

bool rpc_caller_accepts_gzip(grpc_call *call)
{
    return best_accepted && best_accepted(call, GRPC_COMPRESS_LEVEL_LOW) == GRPC_COMPRESS_GZIP;
}

static void start_once(void)
{
    best_accepted = dlsym(RTLD_DEFAULT, "_Z31grpc_call_compression_for_levelP9grpc_call22grpc_compression_level");
    callers_own = dlsym(RTLD_DEFAULT, "_Z45grpc_call_test_only_get_compression_algorithmP9grpc_call");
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

grpc_slice rpc_buffer_bytes(grpc_byte_buffer *buffer)
{
    const grpc_slice_buffer *pieces = &buffer->data.raw.slice_buffer;
    if (pieces->count == 1)
        return grpc_slice_ref(pieces->slices[0]);
    grpc_slice whole = grpc_slice_malloc(pieces->length);
    uint8_t *at = GRPC_SLICE_START_PTR(whole);
    for (size_t i = 0; i < pieces->count; i++)
        at = mempcpy(at, GRPC_SLICE_START_PTR(pieces->slices[i]), GRPC_SLICE_LENGTH(pieces->slices[i]));
    return whole;
}

ProtobufCMessage *rpc_buffer_unpack(grpc_byte_buffer *buffer, const ProtobufCMessageDescriptor *type,
                                    ProtobufCAllocator *allocator)
{
    if (!buffer || buffer->data.raw.compression != GRPC_COMPRESS_NONE)
        return NULL;
    grpc_slice whole = rpc_buffer_bytes(buffer);
    ProtobufCMessage *message =
        protobuf_c_message_unpack(type, allocator, GRPC_SLICE_LENGTH(whole), GRPC_SLICE_START_PTR(whole));
    grpc_slice_unref(whole);
    return message;
}
