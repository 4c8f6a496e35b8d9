/* Reads protobuf's wire format in place. A PBF holds millions of small messages, which protobuf-c would allocate one by
 * one. A read past the end gives zeros, ends the message and sets the flag that all parts of one block share. */
#pragma once

#include <string.h>

#include "base/types.h"

typedef struct {
    const uint8_t *at, *end;
    bool *is_broken;
} Wire;

typedef struct {
    uint64_t number;
    uint64_t value; /* of a varint */
    Wire bytes;     /* of a string, a message or a packed list; or the varint's own, as a list of one */
} WireField;

static inline size_t wire_size(Wire wire)
{
    return (size_t)(wire.end - wire.at);
}

static inline bool wire_is(Wire wire, const char *text)
{
    return wire_size(wire) == strlen(text) && memcmp(wire.at, text, wire_size(wire)) == 0;
}

static inline uint64_t wire_break(Wire *wire)
{
    *wire->is_broken = true;
    wire->at = wire->end;
    return 0;
}

static inline uint64_t wire_varint(Wire *wire)
{
    uint64_t value = 0;
    for (int shift = 0; shift < 64 && wire->at < wire->end; shift += 7) {
        uint8_t byte = *wire->at++;
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return value;
    }
    return wire_break(wire);
}

static inline int64_t wire_signed(uint64_t zigzag)
{
    return (int64_t)(zigzag >> 1 ^ (0 - (zigzag & 1)));
}

/* The next of a list that holds differences. */
static inline int64_t wire_delta(Wire *wire, int64_t previous)
{
    return (int64_t)((uint64_t)previous + (uint64_t)wire_signed(wire_varint(wire)));
}

static inline size_t wire_count_varints(Wire list)
{
    size_t count = 0;
    for (const uint8_t *at = list.at; at < list.end; at++)
        count += *at < 0x80;
    return count;
}

/* False at the end of the message. */
static inline bool wire_next(Wire *wire, WireField *field)
{
    enum { VARINT = 0, FIXED_64 = 1, SIZED = 2, FIXED_32 = 5 };
    if (wire->at == wire->end)
        return false;
    uint64_t key = wire_varint(wire), type = key & 7;
    *field = (WireField){key >> 3, 0, *wire};
    if (type == VARINT) {
        field->value = wire_varint(wire);
    } else {
        uint64_t size = type == SIZED ? wire_varint(wire) : type == FIXED_64 ? 8 : type == FIXED_32 ? 4 : UINT64_MAX;
        if (size > wire_size(*wire))
            size = wire_break(wire);
        field->bytes.at = wire->at;
        wire->at += size;
    }
    field->bytes.end = wire->at;
    return !*wire->is_broken;
}

/* Sorts a message's fields by number, for numbers below `count`. Those that are absent are zero and empty. */
static inline void wire_fields(Wire message, WireField *fields, size_t count)
{
    for (size_t number = 0; number < count; number++)
        fields[number] = (WireField){0, 0, {message.end, message.end, message.is_broken}};
    for (WireField field; wire_next(&message, &field);)
        if (field.number < count)
            fields[field.number] = field;
}
