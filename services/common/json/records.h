/* Takes protobuf's wire format apart. Each function returns false if the bytes end too soon or are malformed. */
#pragma once

#include "common/rpc/wire.h"

typedef struct {
    const uint8_t *at, *end;
} Bytes;

/* A field on the wire. */
typedef struct {
    uint32_t number, wire_type;
    uint64_t bits; /* the value, or the length of `start` */
    const uint8_t *start;
} Record;

static inline bool take_varint(Bytes *bytes, uint64_t *value)
{
    if (G_LIKELY(bytes->at < bytes->end && *bytes->at < 0x80)) {
        *value = *bytes->at++;
        return true;
    }
    *value = 0;
    for (int shift = 0; shift < 64 && bytes->at < bytes->end; shift += 7) {
        *value |= (uint64_t)(*bytes->at & 0x7F) << shift;
        if (*bytes->at++ < 0x80)
            return true;
    }
    return false;
}

static inline bool take_fixed(Bytes *bytes, size_t size, uint64_t *value)
{
    if ((size_t)(bytes->end - bytes->at) < size)
        return false;
    *value = 0;
    memcpy(value, bytes->at, size);
    bytes->at += size;
    return true;
}

static inline bool take_number(Bytes *bytes, uint32_t wire_type, uint64_t *value)
{
    if (wire_type == WIRE_VARINT)
        return take_varint(bytes, value);
    if (wire_type == WIRE_FIXED64)
        return take_fixed(bytes, sizeof(uint64_t), value);
    return wire_type == WIRE_FIXED32 && take_fixed(bytes, sizeof(uint32_t), value);
}

static inline __attribute__((always_inline)) bool take_record(Bytes *bytes, Record *record)
{
    uint64_t key;
    if (!take_varint(bytes, &key))
        return false;
    *record = (Record){.number = (uint32_t)(key >> 3), .wire_type = key & 7};
    if (record->wire_type != WIRE_SIZED)
        return take_number(bytes, record->wire_type, &record->bits);
    if (!take_varint(bytes, &record->bits) || record->bits > (size_t)(bytes->end - bytes->at))
        return false;
    record->start = bytes->at;
    bytes->at += record->bits;
    return true;
}

static inline Bytes content_of(const Record *record)
{
    return (Bytes){record->start, record->start + record->bits};
}
