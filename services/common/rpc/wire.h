/* Writes protobuf's wire format in one pass, straight from our own structures. A full answer has
 * hundreds of small nested messages, and protobuf-c takes about as long to pack them as the search
 * takes to find them. Field numbers must be below 16, so that a key is one byte. */
#pragma once

#include <string.h>

#include "base/array.h"

/* Zeroed, it is empty. Set `count` to 0 to use its memory again, and free it with ARRAY_FREE. */
typedef ARRAY(uint8_t) Wire;

enum { WIRE_VARINT = 0, WIRE_FIXED64 = 1, WIRE_SIZED = 2, MAX_VARINT_BYTES = 10 };

/* Writes a field's key and returns the place after it, which has room for `size` bytes. */
static inline uint8_t *wire_key(Wire *wire, unsigned field, unsigned type, size_t size)
{
    if (wire->count + 1 + size > wire->capacity)
        ARRAY_RESERVE(*wire, wire->count + 1 + size);
    wire->at[wire->count] = (uint8_t)(field << 3 | type);
    return wire->at + wire->count + 1;
}

static inline uint8_t *put_varint(uint8_t *at, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    *at++ = (uint8_t)value;
    return at;
}

/* For int32, int64, uint32 and bool. Zero is the default, and so is not written. */
static inline void wire_integer(Wire *wire, unsigned field, int64_t value)
{
    if (!value)
        return;
    uint8_t *end = put_varint(wire_key(wire, field, WIRE_VARINT, MAX_VARINT_BYTES), (uint64_t)value);
    wire->count = (size_t)(end - wire->at);
}

static inline void wire_double(Wire *wire, unsigned field, double value)
{
    G_STATIC_ASSERT(G_BYTE_ORDER == G_LITTLE_ENDIAN);
    memcpy(wire_key(wire, field, WIRE_FIXED64, sizeof value), &value, sizeof value);
    wire->count += 1 + sizeof value;
}

static inline void wire_bytes(Wire *wire, unsigned field, const void *bytes, size_t length)
{
    uint8_t *start = put_varint(wire_key(wire, field, WIRE_SIZED, MAX_VARINT_BYTES + length), length);
    wire->count = (size_t)((uint8_t *)mempcpy(start, bytes, length) - wire->at);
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
    wire_key(wire, field, WIRE_SIZED, 1);
    return wire->count += 2;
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
