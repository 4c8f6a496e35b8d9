/* Reads any protobuf-c message through its descriptor. */
#pragma once

#include <protobuf-c/protobuf-c.h>

typedef struct {
    const void *first;
    size_t count;
} FieldValues;

/* None for an absent message, or for a member of a oneof that is not chosen. */
static inline FieldValues field_values(const ProtobufCMessage *message, const ProtobufCFieldDescriptor *field)
{
    const void *member = (const char *)message + field->offset;
    const void *quantifier = (const char *)message + field->quantifier_offset;
    if (field->label == PROTOBUF_C_LABEL_REPEATED)
        return (FieldValues){*(const void *const *)member, *(const size_t *)quantifier};
    if ((field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF) && *(const uint32_t *)quantifier != field->id)
        return (FieldValues){0};
    if (field->type == PROTOBUF_C_TYPE_MESSAGE || field->type == PROTOBUF_C_TYPE_STRING)
        return (FieldValues){member, *(const void *const *)member != NULL};
    return (FieldValues){member, 1};
}
