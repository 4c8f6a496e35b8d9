/* Types may be used before they are defined, so all get their names first and their fields then. */
#include "common/json/api.h"

#include <pthread.h>

#include "common/rpc/wire.h"

typedef Google__Protobuf__FileDescriptorProto File;
typedef Google__Protobuf__DescriptorProto Definition;
typedef Google__Protobuf__EnumDescriptorProto Enumeration;

typedef struct {
    ApiMessage message;
    const Definition *definition;
} Entry;

extern const unsigned char rpc_schemas[];
extern const size_t rpc_schemas_size;

static struct {
    Google__Protobuf__FileDescriptorSet *files;
    GHashTable *messages, *enumerations; /* by full name */
    ARRAY(ApiMethod) methods;
} api;

static void name_enumerations(const char *scope, Enumeration **enumerations, size_t count)
{
    for (size_t i = 0; i < count; i++)
        g_hash_table_insert(api.enumerations, g_strjoin(".", scope, enumerations[i]->name, NULL), enumerations[i]);
}

static void name_messages(const char *scope, Definition **definitions, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        char *name = g_strjoin(".", scope, definitions[i]->name, NULL);
        Entry *entry = g_new(Entry, 1);
        *entry = (Entry){{.name = definitions[i]->name}, definitions[i]};
        if (g_str_equal(name, "google.protobuf.Timestamp"))
            entry->message.form = JSON_AS_TIMESTAMP;
        if (g_str_equal(name, "google.protobuf.Duration"))
            entry->message.form = JSON_AS_DURATION;
        name_enumerations(name, definitions[i]->enum_type, definitions[i]->n_enum_type);
        name_messages(name, definitions[i]->nested_type, definitions[i]->n_nested_type);
        g_hash_table_insert(api.messages, name, entry);
    }
}

/* A reference starts with a dot. */
static void *referred(GHashTable *types, const char *reference)
{
    return reference ? g_hash_table_lookup(types, reference + 1) : NULL;
}

static uint32_t wire_type_of(Google__Protobuf__FieldDescriptorProto__Type type)
{
    if (type == FIELD_TYPE(STRING) || type == FIELD_TYPE(BYTES) || type == FIELD_TYPE(MESSAGE))
        return WIRE_SIZED;
    if (type == FIELD_TYPE(DOUBLE) || type == FIELD_TYPE(FIXED64) || type == FIELD_TYPE(SFIXED64))
        return WIRE_FIXED64;
    if (type == FIELD_TYPE(FLOAT) || type == FIELD_TYPE(FIXED32) || type == FIELD_TYPE(SFIXED32))
        return WIRE_FIXED32;
    return WIRE_VARINT;
}

static int compare_numbers(const void *one, const void *other)
{
    return COMPARE(((const ApiField *)one)->number, ((const ApiField *)other)->number);
}

static void add_fields(G_GNUC_UNUSED void *name, void *value, G_GNUC_UNUSED void *context)
{
    Entry *entry = value;
    g_assert(entry->definition->n_field <= MAX_API_FIELDS);
    for (size_t i = 0; i < entry->definition->n_field; i++) {
        const Google__Protobuf__FieldDescriptorProto *given = entry->definition->field[i];
        ApiField field = {
            .number = (uint32_t)given->number,
            .wire_type = wire_type_of(given->type),
            .type = given->type,
            .is_repeated = given->label == GOOGLE__PROTOBUF__FIELD_DESCRIPTOR_PROTO__LABEL__LABEL_REPEATED,
            .oneof = given->has_oneof_index ? given->oneof_index : -1,
            .name = given->name,
            .json_name = given->json_name,
            .message = referred(api.messages, given->type_name),
            .enumeration = referred(api.enumerations, given->type_name),
        };
        field.key_length = (size_t)g_snprintf(field.key, sizeof field.key, "\"%s\":", field.json_name);
        g_assert(field.key_length < sizeof field.key);
        ARRAY_PUSH(entry->message.fields, field);
    }
    ARRAY_SORT(entry->message.fields, compare_numbers);
}

static void add_methods(const File *file, const Google__Protobuf__ServiceDescriptorProto *service)
{
    for (size_t i = 0; i < service->n_method; i++) {
        const Google__Protobuf__MethodDescriptorProto *given = service->method[i];
        ApiMethod method = {
            .path = g_strdup_printf("/%s.%s/%s", file->package, service->name, given->name),
            .request = referred(api.messages, given->input_type),
            .reply = referred(api.messages, given->output_type),
            .takes_stream = given->client_streaming,
            .gives_stream = given->server_streaming,
            .has_no_side_effects =
                given->options && given->options->idempotency_level ==
                                      GOOGLE__PROTOBUF__METHOD_OPTIONS__IDEMPOTENCY_LEVEL__NO_SIDE_EFFECTS,
        };
        ARRAY_PUSH(api.methods, method);
    }
}

static void read_once(void)
{
    api.files = google__protobuf__file_descriptor_set__unpack(NULL, rpc_schemas_size, rpc_schemas);
    api.messages = g_hash_table_new(g_str_hash, g_str_equal);
    api.enumerations = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t i = 0; i < api.files->n_file; i++) {
        const File *file = api.files->file[i];
        name_enumerations(file->package, file->enum_type, file->n_enum_type);
        name_messages(file->package, file->message_type, file->n_message_type);
        for (size_t s = 0; s < file->n_service; s++)
            add_methods(file, file->service[s]);
    }
    ARRAY_PUSH(api.methods, (ApiMethod){0});
    g_hash_table_foreach(api.messages, add_fields, NULL);
}

static void read_schemas(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_once);
}

const Google__Protobuf__FileDescriptorSet *api_files(void)
{
    read_schemas();
    return api.files;
}

const ApiMessage *api_message(const char *name)
{
    read_schemas();
    return g_hash_table_lookup(api.messages, name);
}

const ApiMethod *api_methods(void)
{
    read_schemas();
    return api.methods.at;
}

const ApiMethod *api_method(const char *path)
{
    for (const ApiMethod *method = api_methods(); method->path; method++)
        if (g_str_equal(method->path, path))
            return method;
    return NULL;
}
