#include "live/message.h"

#include <libdeflate.h>

#include "base/date.h"

/* Real messages grow about tenfold as they are decoded, and ones made of empty parts up to fiftyfold. */
enum { MOST_GROWTH = 64, BLOCK_BYTES = 1 << 18, MOST_DECODED_BYTES = 1 << 30, ALIGNMENT = 8 };

static void *take_memory(void *context, size_t size)
{
    MessageMemory *memory = context;
    size = (size / ALIGNMENT + 1) * ALIGNMENT;
    if (size > memory->room) {
        size_t block = MAX(size, BLOCK_BYTES);
        memory->is_spent |= block > memory->budget;
        if (memory->is_spent)
            return NULL;
        memory->budget -= block;
        memory->room = block;
        memory->next = g_malloc(block);
        ARRAY_PUSH(memory->blocks, memory->next);
    }
    memory->room -= size;
    memory->next += size;
    return memory->next - size;
}

static void keep_memory(G_GNUC_UNUSED void *context, G_GNUC_UNUSED void *pointer)
{
}

static const char *guess_kind(const char *bytes, size_t size)
{
    size_t start = size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    while (start + 1 < size && g_ascii_isspace(bytes[start]))
        start++;
    size_t sample = MIN(size, 64);
    for (size_t i = start; i < sample; i++)
        if (g_ascii_iscntrl(bytes[i]) && !g_ascii_isspace(bytes[i]))
            return "it is cut short or damaged";
    switch (start < size ? bytes[start] : 0) {
    case '<':
        return "it is an HTML or XML page";
    case '{':
    case '[':
        return "it is JSON, and the binary form is needed";
    default:
        return "it is text, and the binary form is needed";
    }
}

static bool fail_as_too_dense(Error *error)
{
    return FAIL(error, ULTRA_TOO_LARGE, "the message is past the limit of %d MiB, or %d times its size, once decoded",
                MOST_DECODED_BYTES >> 20, MOST_GROWTH);
}

bool message_decode(Message *message, const void *bytes, size_t size, Error *error)
{
    *message = (Message){.memory.budget = MIN(MOST_GROWTH * size + 4 * (size_t)BLOCK_BYTES, MOST_DECODED_BYTES)};
    if (size == 0)
        return FAIL(error, ULTRA_INVALID, "the message is empty");
    if (size > MAX_MESSAGE_BYTES)
        return FAIL(error, ULTRA_TOO_LARGE, "the message is past the limit of %d MiB", MAX_MESSAGE_BYTES >> 20);
    ProtobufCAllocator allocator = {take_memory, keep_memory, &message->memory};
    const Rt__Feed *feed = rt__feed__unpack(&allocator, size, bytes);
    if (message->memory.is_spent)
        return fail_as_too_dense(error);
    if (!feed)
        return FAIL(error, ULTRA_INVALID, "the message is not GTFS-Realtime: %s", guess_kind(bytes, size));
    if (!feed->header)
        return FAIL(error, ULTRA_INVALID, "the message has no header");
    if (feed->header->incrementality != 0)
        return FAIL(error, ULTRA_INVALID, "the message is DIFFERENTIAL, and only a FULL_DATASET can be used");
    message->timestamp = stamp_in_seconds(feed->header->timestamp);
    for (size_t i = 0; i < feed->n_entities && !message->memory.is_spent; i++) {
        const Rt__Entity *entity = rt__entity__unpack(&allocator, feed->entities[i].len, feed->entities[i].data);
        message->malformed += !entity;
        if (entity && !entity->is_deleted && (entity->update || entity->alert))
            ARRAY_PUSH(message->entities, entity);
    }
    return !message->memory.is_spent || fail_as_too_dense(error);
}

void message_fini(Message *message)
{
    for (size_t i = 0; i < message->memory.blocks.count; i++)
        g_free(message->memory.blocks.at[i]);
    ARRAY_FREE(message->memory.blocks);
    ARRAY_FREE(message->entities);
}

GBytes *message_inflate(GBytes *bytes, Error *error)
{
    size_t size, inflated = 0;
    const uint8_t *data = g_bytes_get_data(bytes, &size);
    if (size < 2 || data[0] != 0x1f || data[1] != 0x8b)
        return g_bytes_ref(bytes);
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    uint8_t *out = g_malloc(MAX_MESSAGE_BYTES); /* only the pages that are written cost anything */
    enum libdeflate_result result =
        libdeflate_gzip_decompress(decompressor, data, size, out, MAX_MESSAGE_BYTES, &inflated);
    libdeflate_free_decompressor(decompressor);
    GBytes *whole = result == LIBDEFLATE_SUCCESS ? g_bytes_new(out, inflated) : NULL;
    g_free(out);
    if (result == LIBDEFLATE_INSUFFICIENT_SPACE)
        error_set(error, ULTRA_TOO_LARGE, "the message is past the limit of %d MiB", MAX_MESSAGE_BYTES >> 20);
    else if (!whole)
        error_set(error, ULTRA_INVALID, "the message's gzip is cut short or damaged");
    return whole;
}

bool start_time_parse(const char *text, Seconds *time)
{
    Seconds parts[3] = {0};
    size_t count = 0;
    for (const char *at = text; at && count < G_N_ELEMENTS(parts); at++) {
        size_t digits = strspn(at, "0123456789");
        if (digits == 0 || digits > 3)
            return false;
        for (; digits > 0; digits--)
            parts[count] = parts[count] * 10 + (*at++ - '0');
        count++;
        if (*at != ':') {
            *time = parts[0] * SECONDS_PER_HOUR + parts[1] * 60 + parts[2];
            return !*at && count > 1 && parts[1] < 60 && parts[2] < 60;
        }
    }
    return false;
}
