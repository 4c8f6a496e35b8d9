#include "snapshot/object.h"

#include <inttypes.h>
#include <sys/mman.h>
#include <unistd.h>

#include "snapshot/file.h"

#define MAGIC "ULTRAOBJ"

typedef struct {
    char magic[8];
    uint32_t version, section_count;
    char zeros[48];
} Header;

typedef struct {
    char name[104];
    uint64_t offset, count, item_size;
} Section;

_Static_assert(sizeof(Header) == 64 && sizeof(Section) == 128, "the layout is drawn in object.h");
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "objects are used in place");

/* An array or value of a structure, however deeply it is nested. */
typedef struct {
    Section section;
    FieldKind kind;
    size_t offset; /* within the outermost structure */
    bool is_optional;
} Member;

typedef ARRAY(Member) Members;

static void list_members(const Schema *schema, const char *prefix, size_t base, Members *members)
{
    for (const Field *field = schema->fields; field < schema->fields + schema->field_count; field++) {
        Member member = {.section.item_size = field->size, .kind = field->kind, .offset = base + field->offset};
        char *name = member.section.name;
        int length = g_snprintf(name, sizeof member.section.name, "%s%s%s", prefix, *prefix ? "." : "", field->name);
        g_assert((size_t)length < sizeof member.section.name);
        size_t first = members->count;
        if (field->kind == FIELD_NESTED)
            list_members(field->nested, name, member.offset, members);
        else
            ARRAY_PUSH(*members, member);
        for (size_t i = first; i < members->count; i++)
            members->at[i].is_optional |= field->is_optional;
    }
}

static AnyArray items_of(const Member *member, const void *structure)
{
    AnyArray items = {.at = (char *)structure + member->offset, .count = 1};
    if (member->kind == FIELD_ARRAY)
        memcpy(&items, (const char *)structure + member->offset, sizeof items);
    return items;
}

static bool is_empty(const Member *member, const void *structure)
{
    AnyArray items = items_of(member, structure);
    bool is_zero = member->kind == FIELD_VALUE;
    for (size_t i = 0; is_zero && i < member->section.item_size; i++)
        is_zero = ((const char *)items.at)[i] == 0;
    return is_zero || items.count == 0;
}

static uint64_t padding_after(uint64_t size)
{
    return -size % SECTION_ALIGNMENT;
}

/* Returns the object's size. */
static uint64_t lay_out(const Schema *schema, const void *structure, Members *members)
{
    list_members(schema, "", 0, members);
    size_t kept = 0;
    for (size_t i = 0; i < members->count; i++)
        if (!members->at[i].is_optional || !is_empty(&members->at[i], structure))
            members->at[kept++] = members->at[i];
    members->count = kept;
    uint64_t end = sizeof(Header) + members->count * sizeof(Section);
    for (size_t i = 0; i < members->count; i++) {
        Section *section = &members->at[i].section;
        section->offset = end;
        section->count = items_of(&members->at[i], structure).count;
        end += section->count * section->item_size;
        end += padding_after(end);
    }
    return end;
}

uint64_t object_size_of(const Schema *schema, const void *structure)
{
    Members members = {0};
    uint64_t size = lay_out(schema, structure, &members);
    ARRAY_FREE(members);
    return size;
}

typedef struct {
    Hasher *hasher; /* if NULL, the bytes go to the file */
    int file;
    Error *error;
    bool failed;
} Output;

static void put(Output *output, const void *bytes, size_t size)
{
    if (size == 0 || output->failed)
        return;
    if (output->hasher)
        hasher_add(output->hasher, bytes, size);
    else
        output->failed = !file_append(output->file, bytes, size, output->error);
}

/* Returns the object's size. */
static uint64_t stream(const Schema *schema, const void *structure, Output *output)
{
    Members members = {0};
    uint64_t end = lay_out(schema, structure, &members);
    Header header = {.magic = MAGIC, .version = FORMAT_VERSION, .section_count = (uint32_t)members.count};
    put(output, &header, sizeof header);
    for (size_t i = 0; i < members.count; i++)
        put(output, &members.at[i].section, sizeof(Section));
    for (size_t i = 0; i < members.count; i++) {
        static const char zeros[SECTION_ALIGNMENT];
        size_t size = members.at[i].section.count * members.at[i].section.item_size;
        put(output, items_of(&members.at[i], structure).at, size);
        put(output, zeros, padding_after(size));
    }
    ARRAY_FREE(members);
    return end;
}

ObjectName object_name_of(const Schema *schema, const void *structure)
{
    Output output = {.hasher = hasher_new()};
    uint64_t size = stream(schema, structure, &output);
    return (ObjectName){hasher_finish(output.hasher), size};
}

static void *map_file(const char *path, uint64_t wanted_size, Error *error)
{
    uint64_t size;
    int file = file_open(path, &size, error);
    if (file < 0)
        return NULL;
    void *bytes = MAP_FAILED;
    if (size != wanted_size)
        error_set(error, ULTRA_CORRUPT, "%s is damaged: it has %" PRIu64 " bytes, not %" PRIu64, path, size,
                  wanted_size);
    else if ((bytes = mmap(NULL, size, PROT_READ, MAP_SHARED, file, 0)) == MAP_FAILED)
        file_error(error, "map", path);
    close(file);
    return bytes == MAP_FAILED ? NULL : bytes;
}

static Object *map_object(const char *path, const ObjectName *name, Error *error)
{
    void *bytes = map_file(path, name->size, error);
    if (!bytes)
        return NULL;
    /* Queries jump about, so they gain from huge pages where the file system has them. */
    madvise(bytes, name->size, MADV_HUGEPAGE);
    Object *object = g_atomic_rc_box_new(Object);
    *object = (Object){*name, bytes};
    return object;
}

Object *object_write(const Schema *schema, const void *structure, const char *folder, int threads, Error *error)
{
    g_auto(Draft) draft = {0};
    if (!draft_open(&draft, folder, error))
        return NULL;
    Output output = {.file = draft.file, .error = error};
    ObjectName name;
#pragma omp parallel sections num_threads(threads)
    {
        stream(schema, structure, &output);
#pragma omp section
        name = object_name_of(schema, structure);
    }
    if (output.failed) {
        error_prefix(error, "%s", folder);
        return NULL;
    }
    g_autoptr(Object) object = map_object(draft.path, &name, error);
    return object && draft_commit(&draft, name.digest.hex, error) ? g_steal_pointer(&object) : NULL;
}

Object *object_open(const char *folder, const ObjectName *name, Error *error)
{
    g_autofree char *path = g_build_filename(folder, name->digest.hex, NULL);
    Object *object = map_object(path, name, error);
    /* Hashing also faults every page in, so that no query has to. */
    if (object && strcmp(digest_of(object->bytes, name->size).hex, name->digest.hex) != 0) {
        error_set(error, ULTRA_CORRUPT, "%s is damaged: its SHA-256 checksum is not its name", path);
        object_release(object);
        return NULL;
    }
    return object;
}

Object *object_share(Object *object)
{
    return g_atomic_rc_box_acquire(object);
}

static void unmap(void *pointer)
{
    Object *object = pointer;
    munmap((void *)object->bytes, object->name.size);
}

void object_release(Object *object)
{
    if (object)
        g_atomic_rc_box_release_full(object, unmap);
}

static bool view_member(const Header *header, size_t size, const Member *member, void *structure, Error *error)
{
    const char *name = member->section.name;
    const Section *section = (const Section *)(header + 1), *end = section + header->section_count;
    while (section < end && strncmp(section->name, name, sizeof section->name) != 0)
        section++;
    if (section == end && member->is_optional) {
        memset((char *)structure + member->offset, 0,
               member->kind == FIELD_ARRAY ? sizeof(AnyArray) : member->section.item_size);
        return true;
    }
    if (section == end)
        return FAIL(error, ULTRA_CORRUPT, "section %s is missing", name);
    if (section->item_size != member->section.item_size || (member->kind == FIELD_VALUE && section->count != 1))
        return FAIL(error, ULTRA_CORRUPT, "section %s has items of the wrong size", name);
    if (section->offset % SECTION_ALIGNMENT != 0 || section->offset > size ||
        section->count > (size - section->offset) / section->item_size)
        return FAIL(error, ULTRA_CORRUPT, "section %s is out of place", name);

    AnyArray items = {.at = (char *)header + section->offset, .count = section->count};
    if (member->kind == FIELD_ARRAY)
        memcpy((char *)structure + member->offset, &items, sizeof items);
    else
        memcpy((char *)structure + member->offset, items.at, section->item_size);
    return true;
}

bool object_view(const void *bytes, size_t size, const Schema *schema, void *structure, Error *error)
{
    const Header *header = bytes;
    if (size < sizeof *header || memcmp(header->magic, MAGIC, sizeof header->magic) != 0)
        return FAIL(error, ULTRA_CORRUPT, "not an Ultra object");
    if (header->version < OLDEST_FORMAT_VERSION || header->version > FORMAT_VERSION)
        return FAIL(error, ULTRA_CORRUPT, "format version %u, but this program reads versions %d to %d",
                    header->version, OLDEST_FORMAT_VERSION, FORMAT_VERSION);
    if (header->section_count > (size - sizeof *header) / sizeof(Section))
        return FAIL(error, ULTRA_CORRUPT, "the table of sections is cut short");

    Members members = {0};
    list_members(schema, "", 0, &members);
    bool ok = true;
    for (size_t i = 0; ok && i < members.count; i++)
        ok = view_member(header, size, &members.at[i], structure, error);
    ARRAY_FREE(members);
    return ok;
}
