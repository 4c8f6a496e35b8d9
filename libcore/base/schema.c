#include "base/schema.h"

#include <string.h>

void schema_free(const Schema *schema, void *structure)
{
    for (const Field *field = schema->fields; field < schema->fields + schema->field_count; field++) {
        void *member = (char *)structure + field->offset;
        if (field->kind == FIELD_NESTED) {
            schema_free(field->nested, member);
        } else if (field->kind == FIELD_ARRAY) {
            AnyArray array;
            memcpy(&array, member, sizeof array);
            g_free(array.at);
            memset(member, 0, sizeof array);
        }
    }
}

void schema_copy(const Schema *schema, void *copy, const void *structure)
{
    for (const Field *field = schema->fields; field < schema->fields + schema->field_count; field++) {
        void *to = (char *)copy + field->offset;
        const void *from = (const char *)structure + field->offset;
        if (field->kind == FIELD_NESTED) {
            schema_copy(field->nested, to, from);
        } else if (field->kind == FIELD_VALUE) {
            memcpy(to, from, field->size);
        } else {
            AnyArray array;
            memcpy(&array, from, sizeof array);
            array = (AnyArray){g_memdup2(array.at, array.count * field->size), array.count, array.count};
            memcpy(to, &array, sizeof array);
        }
    }
}

static bool field_equal(const Field *field, const void *one, const void *other)
{
    if (field->kind == FIELD_NESTED)
        return schema_equal(field->nested, one, other);
    if (field->kind == FIELD_VALUE)
        return memcmp(one, other, field->size) == 0;
    AnyArray a, b;
    memcpy(&a, one, sizeof a);
    memcpy(&b, other, sizeof b);
    return a.count == b.count && (a.count == 0 || memcmp(a.at, b.at, a.count * field->size) == 0);
}

bool schema_equal(const Schema *schema, const void *one, const void *other)
{
    for (const Field *field = schema->fields; field < schema->fields + schema->field_count; field++)
        if (!field_equal(field, (const char *)one + field->offset, (const char *)other + field->offset))
            return false;
    return true;
}
