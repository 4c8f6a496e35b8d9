/* A schema lists the members of a structure that is stored in a snapshot. The one list drives
 * writing, hashing, mapping and freeing. Stored items have no padding, so equal values are equal bytes. */
#pragma once

#include "base/array.h"

typedef ARRAY(void) AnyArray;
typedef struct Schema Schema;

typedef enum { FIELD_ARRAY, FIELD_VALUE, FIELD_NESTED } FieldKind;

typedef struct {
    const char *name; /* a section is named by the path of members, such as "graph.edges" */
    FieldKind kind;
    size_t offset;
    size_t size; /* of an array's item, or of the value */
    const Schema *nested;
    bool is_optional; /* an empty array or a value of zero gets no section, and a missing one reads as that */
} Field;

struct Schema {
    const Field *fields;
    size_t field_count;
};

// clang-format off
#define ARRAY_FIELD(Type, member) {#member, FIELD_ARRAY, offsetof(Type, member), sizeof *((Type *)0)->member.at, NULL, false}
#define VALUE_FIELD(Type, member) {#member, FIELD_VALUE, offsetof(Type, member), sizeof((Type *)0)->member, NULL, false}
#define NESTED_FIELD(Type, member, schema) {#member, FIELD_NESTED, offsetof(Type, member), 0, &(schema), false}
#define OPTIONAL_FIELD(Type, member, schema) {#member, FIELD_NESTED, offsetof(Type, member), 0, &(schema), true}
#define OPTIONAL_ARRAY(Type, member) {#member, FIELD_ARRAY, offsetof(Type, member), sizeof *((Type *)0)->member.at, NULL, true}
#define OPTIONAL_VALUE(Type, member) {#member, FIELD_VALUE, offsetof(Type, member), sizeof((Type *)0)->member, NULL, true}
#define SCHEMA(...) {(const Field[]){__VA_ARGS__}, sizeof (const Field[]){__VA_ARGS__} / sizeof(Field)}
// clang-format on

/* Frees the arrays of a structure that was built in memory, and leaves them empty. */
void schema_free(const Schema *schema, void *structure);

/* Fills `copy` with arrays of its own. */
void schema_copy(const Schema *schema, void *copy, const void *structure);

/* Whether two structures hold the same bytes. */
bool schema_equal(const Schema *schema, const void *one, const void *other);
