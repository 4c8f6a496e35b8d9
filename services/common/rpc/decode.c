/* protobuf-c has no limits, does not check UTF-8, and lets a NUL cut a string. The arena sets the
 * limit, and keeps each block's size just before it, which tells how long a string really was. */
#include "common/rpc/decode.h"

#include <glib.h>

#include "common/rpc/fields.h"

/* Decoded, a list of positions takes five times its bytes, and one of very short ids about sixteen. */
enum { MOST_GROWTH = 16 };

typedef struct {
    uint8_t *bytes;
    size_t size, used;
    bool is_full;
} Arena;

static void *arena_take(void *context, size_t size)
{
    Arena *arena = context;
    size_t needed = sizeof size + ((size + 7) & ~(size_t)7);
    if (size > arena->size || needed > arena->size - arena->used) {
        arena->is_full = true;
        return NULL;
    }
    uint8_t *block = arena->bytes + arena->used;
    arena->used += needed;
    memcpy(block, &size, sizeof size);
    return block + sizeof size;
}

static void arena_give_back(G_GNUC_UNUSED void *context, G_GNUC_UNUSED void *block)
{
}

static bool is_clean_text(const char *text, const Arena *arena)
{
    if ((uintptr_t)text - (uintptr_t)arena->bytes >= arena->size)
        return true; /* the field's default */
    size_t size;
    memcpy(&size, text - sizeof size, sizeof size);
    return g_utf8_validate_len(text, size - 1, NULL);
}

/* On failure, the error's message is the path of the field. */
static bool check_texts(const ProtobufCMessage *message, const Arena *arena, Error *error)
{
    for (unsigned f = 0; f < message->descriptor->n_fields; f++) {
        const ProtobufCFieldDescriptor *field = &message->descriptor->fields[f];
        if (field->type != PROTOBUF_C_TYPE_STRING && field->type != PROTOBUF_C_TYPE_MESSAGE)
            continue;
        FieldValues values = field_values(message, field);
        for (size_t i = 0; i < values.count; i++) {
            const void *value = ((const void *const *)values.first)[i];
            if (field->type == PROTOBUF_C_TYPE_STRING && !is_clean_text(value, arena))
                return FAIL(error, ULTRA_INVALID, "%s", field->name);
            if (field->type == PROTOBUF_C_TYPE_MESSAGE && !check_texts(value, arena, error)) {
                g_autofree char *inner = g_strdup(error->message);
                return FAIL(error, ULTRA_INVALID, "%s.%s", field->name, inner);
            }
        }
    }
    return true;
}

static const void *decode(grpc_byte_buffer *buffer, const ProtobufCMessageDescriptor *type, Arena *arena, Error *error)
{
    const ProtobufCMessage *message =
        rpc_buffer_unpack(buffer, type, &(ProtobufCAllocator){arena_take, arena_give_back, arena});
    if (message && check_texts(message, arena, error))
        return message;
    if (message) {
        g_autofree char *path = g_strdup(error->message);
        error_set(error, ULTRA_INVALID, "%s: text must be UTF-8, with no NUL", path);
    } else if (arena->is_full) {
        error_set(error, ULTRA_TOO_LARGE, "the request takes more than %zu bytes to decode", arena->size);
    } else {
        error_set(error, ULTRA_INVALID, "the request is not a %s message", type->name);
    }
    return NULL;
}

const void *rpc_decode(grpc_byte_buffer *buffer, const ProtobufCMessageDescriptor *type, RpcArena *arena, Error *error)
{
    return decode(buffer, type, &(Arena){arena->bytes, .size = sizeof arena->bytes}, error);
}

const void *rpc_decode_long(grpc_byte_buffer *buffer, const ProtobufCMessageDescriptor *type, void **memory,
                            Error *error)
{
    size_t size = RPC_ARENA_BYTES + (buffer ? MOST_GROWTH * grpc_byte_buffer_length(buffer) : 0);
    *memory = g_malloc(size);
    return decode(buffer, type, &(Arena){*memory, .size = size}, error);
}
