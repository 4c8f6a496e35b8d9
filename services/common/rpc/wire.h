/* Writes protobuf's wire format in one pass, straight from our own structures. A full answer has
 * hundreds of small nested messages, and protobuf-c takes about as long to pack them as the search
 * takes to find them. Field numbers come from field_numbers.h, which is made from the generated code. */
#pragma once

#include <string.h>

#include "base/array.h"
#include "field_numbers.h"

/* Zeroed, it is empty. Set `count` to 0 to use its memory again, and free it with ARRAY_FREE. */
typedef ARRAY(uint8_t) Wire;

enum { WIRE_VARINT = 0, WIRE_FIXED64 = 1, WIRE_SIZED = 2, WIRE_FIXED32 = 5 };
enum { MAX_KEY_BYTES = 5, MAX_VARINT_BYTES = 10 };

/* As they are, with no key. */
static inline void wire_append(Wire *wire, const void *bytes, size_t size)
{
    if (!size)
        return;
    if (G_UNLIKELY(wire->count + size > wire->capacity))
        ARRAY_RESERVE(*wire, wire->count + size);
    memcpy(wire->at + wire->count, bytes, size);
    wire->count += size;
}

static inline void wire_append_text(Wire *wire, const char *text)
{
    wire_append(wire, text, strlen(text));
}

static inline uint8_t *put_varint(uint8_t *at, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    *at++ = (uint8_t)value;
    return at;
}

/* Writes a field's key and returns the place after it, which has room for `size` bytes. */
static inline uint8_t *wire_key(Wire *wire, unsigned field, unsigned type, size_t size)
{
    if (G_UNLIKELY(wire->count + MAX_KEY_BYTES + size > wire->capacity))
        ARRAY_RESERVE(*wire, wire->count + MAX_KEY_BYTES + size);
    return put_varint(wire->at + wire->count, field << 3 | type);
}

static inline size_t wire_end_at(Wire *wire, const uint8_t *end)
{
    return wire->count = (size_t)(end - wire->at);
}

/* For int32, int64, uint32, bool and enums, where a zero counts: in a list or a oneof. */
static inline void wire_any_integer(Wire *wire, unsigned field, int64_t value)
{
    wire_end_at(wire, put_varint(wire_key(wire, field, WIRE_VARINT, MAX_VARINT_BYTES), (uint64_t)value));
}

/* Zero is the default, and so is not written. */
static inline void wire_integer(Wire *wire, unsigned field, int64_t value)
{
    if (value)
        wire_any_integer(wire, field, value);
}

static inline void wire_double(Wire *wire, unsigned field, double value)
{
    G_STATIC_ASSERT(G_BYTE_ORDER == G_LITTLE_ENDIAN);
    wire_end_at(wire, mempcpy(wire_key(wire, field, WIRE_FIXED64, sizeof value), &value, sizeof value));
}

static inline void wire_bytes(Wire *wire, unsigned field, const void *bytes, size_t length)
{
    uint8_t *start = put_varint(wire_key(wire, field, WIRE_SIZED, MAX_VARINT_BYTES + length), length);
    wire_end_at(wire, mempcpy(start, bytes, length));
}

/* Empty text is the default, and so is not written. */
static inline void wire_text(Wire *wire, unsigned field, const char *text)
{
    if (*text)
        wire_bytes(wire, field, text, strlen(text));
}

/* Opens a nested message, with one byte for its length. Pass the result to wire_close. */
static inline size_t wire_open(Wire *wire, unsigned field)
{
    return wire_end_at(wire, wire_key(wire, field, WIRE_SIZED, 1) + 1);
}

static inline void wire_close(Wire *wire, size_t start)
{
    size_t length = wire->count - start;
    if (length >= 0x80) {
        size_t more = (g_bit_storage(length) - 1) / 7;
        ARRAY_RESERVE(*wire, wire->count + more);
        memmove(wire->at + start + more, wire->at + start, length);
        wire->count += more;
    }
    put_varint(wire->at + start - 1, length);
}
