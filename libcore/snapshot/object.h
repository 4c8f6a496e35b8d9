/* An object is one structure, stored as its schema lists it and used in place. All is little-endian.
 *
 *   header    | "ULTRAOBJ" | format version u32 | section count u32 | zeros to 64 bytes
 *   table     | name, padded with zeros to 104 bytes | offset u64 | item count u64 | item size u64 | ...
 *   sections  | each starts on a multiple of 64 bytes, and is padded with zeros to the next
 */
#pragma once

#include "base/schema.h"
#include "snapshot/digest.h"

enum { OLDEST_FORMAT_VERSION = 1, FORMAT_VERSION = 2, SECTION_ALIGNMENT = 64 };

typedef struct {
    Digest digest;
    uint64_t size;
} ObjectName;

/* A mapped file whose bytes have been hashed. It is shared by counting, from any thread. */
typedef struct {
    ObjectName name;
    const void *bytes;
} Object;

/* The size and the name that object_write would give. */
uint64_t object_size_of(const Schema *schema, const void *structure);
ObjectName object_name_of(const Schema *schema, const void *structure);

/* Streams the structure into `folder`, as a file named by its digest, and maps that. A second thread does the hashing.
 */
Object *object_write(const Schema *schema, const void *structure, const char *folder, int threads, Error *error);

/* Maps the file of that name in `folder`. Fails unless size and digest are right. */
Object *object_open(const char *folder, const ObjectName *name, Error *error);
Object *object_share(Object *object);
void object_release(Object *object);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Object, object_release)

/* Points the structure's arrays into `bytes`, which must be aligned like a section. Sections that the
 * schema lacks are skipped. The arrays lie within the bytes; what is in them is for a _check to judge. */
bool object_view(const void *bytes, size_t size, const Schema *schema, void *structure, Error *error);
