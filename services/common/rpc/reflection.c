/* Answers from the schemas that the build embeds, on the polling thread, one request at a time. */
#include "common/rpc/reflection.h"

#include "common/rpc/unwrap.h"
#include "google/protobuf/descriptor.pb-c.h"
#include "grpc/reflection/v1/reflection.pb-c.h"

typedef Google__Protobuf__FileDescriptorProto File;
typedef Grpc__Reflection__V1__ServerReflectionRequest Request;
typedef Grpc__Reflection__V1__ServerReflectionResponse Response;
#define ASKS_FOR(name) GRPC__REFLECTION__V1__SERVER_REFLECTION_REQUEST__MESSAGE_REQUEST_##name
#define GIVES(name) GRPC__REFLECTION__V1__SERVER_REFLECTION_RESPONSE__MESSAGE_RESPONSE_##name##_RESPONSE

struct RpcSchemas {
    GHashTable *by_name, *by_symbol; /* to a File */
};

/* Returns the full name, which the table owns. */
static const char *add_symbol(RpcSchemas *schemas, File *file, const char *scope, const char *name)
{
    char *symbol = g_strconcat(scope, ".", name, NULL);
    g_hash_table_replace(schemas->by_symbol, symbol, file);
    return symbol;
}

static void add_message(RpcSchemas *schemas, File *file, const char *scope, Google__Protobuf__DescriptorProto *message)
{
    const char *symbol = add_symbol(schemas, file, scope, message->name);
    for (size_t i = 0; i < message->n_field; i++)
        add_symbol(schemas, file, symbol, message->field[i]->name);
    for (size_t i = 0; i < message->n_enum_type; i++)
        add_symbol(schemas, file, symbol, message->enum_type[i]->name);
    for (size_t i = 0; i < message->n_nested_type; i++)
        add_message(schemas, file, symbol, message->nested_type[i]);
}

static void add_file(RpcSchemas *schemas, File *file)
{
    g_hash_table_insert(schemas->by_name, file->name, file);
    for (size_t i = 0; i < file->n_message_type; i++)
        add_message(schemas, file, file->package, file->message_type[i]);
    for (size_t i = 0; i < file->n_enum_type; i++)
        add_symbol(schemas, file, file->package, file->enum_type[i]->name);
    for (size_t i = 0; i < file->n_service; i++) {
        const char *service = add_symbol(schemas, file, file->package, file->service[i]->name);
        for (size_t m = 0; m < file->service[i]->n_method; m++)
            add_symbol(schemas, file, service, file->service[i]->method[m]->name);
    }
}

RpcSchemas *schemas_new(void)
{
    RpcSchemas *schemas = g_new(RpcSchemas, 1);
    *schemas = (RpcSchemas){
        .by_name = g_hash_table_new(g_str_hash, g_str_equal),
        .by_symbol = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
    };
    for (size_t i = 0; i < api_files()->n_file; i++)
        add_file(schemas, api_files()->file[i]);
    return schemas;
}

void schemas_free(RpcSchemas *schemas)
{
    g_hash_table_unref(schemas->by_name);
    g_hash_table_unref(schemas->by_symbol);
    g_free(schemas);
}

static grpc_byte_buffer *give_not_found(Response response)
{
    Grpc__Reflection__V1__ErrorResponse error = GRPC__REFLECTION__V1__ERROR_RESPONSE__INIT;
    error.error_code = GRPC_STATUS_NOT_FOUND;
    error.error_message = "no such file, symbol or extension";
    response.message_response_case = GIVES(ERROR);
    response.error_response = &error;
    return rpc_buffer_of_message(&response.base);
}

/* Each file comes before those that it imports. */
static void gather_with_imports(const RpcSchemas *schemas, File *file, GPtrArray *files)
{
    if (g_ptr_array_find(files, file, NULL))
        return;
    for (size_t i = 0; i < file->n_dependency; i++)
        gather_with_imports(schemas, g_hash_table_lookup(schemas->by_name, file->dependency[i]), files);
    g_ptr_array_insert(files, 0, file);
}

static grpc_byte_buffer *give_file(Response response, const RpcSchemas *schemas, File *file)
{
    if (!file)
        return give_not_found(response);
    g_autoptr(GPtrArray) files = g_ptr_array_new();
    gather_with_imports(schemas, file, files);
    g_autofree ProtobufCBinaryData *packed = g_new(ProtobufCBinaryData, files->len);
    g_autoptr(GPtrArray) blocks = g_ptr_array_new_with_free_func(g_free);
    for (size_t i = 0; i < files->len; i++) {
        packed[i].data = g_malloc(protobuf_c_message_get_packed_size(files->pdata[i]));
        packed[i].len = protobuf_c_message_pack(files->pdata[i], packed[i].data);
        g_ptr_array_add(blocks, packed[i].data);
    }
    Grpc__Reflection__V1__FileDescriptorResponse found = GRPC__REFLECTION__V1__FILE_DESCRIPTOR_RESPONSE__INIT;
    found.file_descriptor_proto = packed;
    found.n_file_descriptor_proto = files->len;
    response.message_response_case = GIVES(FILE_DESCRIPTOR);
    response.file_descriptor_response = &found;
    return rpc_buffer_of_message(&response.base);
}

static grpc_byte_buffer *give_services(Response response, const GPtrArray *names)
{
    g_autoptr(GPtrArray) services = g_ptr_array_new_with_free_func(g_free);
    for (size_t i = 0; i < names->len; i++) {
        Grpc__Reflection__V1__ServiceResponse service = GRPC__REFLECTION__V1__SERVICE_RESPONSE__INIT;
        service.name = names->pdata[i];
        g_ptr_array_add(services, g_memdup2(&service, sizeof service));
    }
    Grpc__Reflection__V1__ListServiceResponse list = GRPC__REFLECTION__V1__LIST_SERVICE_RESPONSE__INIT;
    list.service = (Grpc__Reflection__V1__ServiceResponse **)services->pdata;
    list.n_service = services->len;
    response.message_response_case = GIVES(LIST_SERVICES);
    response.list_services_response = &list;
    return rpc_buffer_of_message(&response.base);
}

static grpc_byte_buffer *give_no_extensions(Response response, char *type)
{
    Grpc__Reflection__V1__ExtensionNumberResponse none = GRPC__REFLECTION__V1__EXTENSION_NUMBER_RESPONSE__INIT;
    none.base_type_name = type;
    response.message_response_case = GIVES(ALL_EXTENSION_NUMBERS);
    response.all_extension_numbers_response = &none;
    return rpc_buffer_of_message(&response.base);
}

static grpc_byte_buffer *respond(const RpcServer *server, const Request *request)
{
    const RpcSchemas *schemas = server->schemas;
    Response response = GRPC__REFLECTION__V1__SERVER_REFLECTION_RESPONSE__INIT;
    response.valid_host = request->host;
    response.original_request = (Request *)request;
    switch (request->message_request_case) {
    case ASKS_FOR(LIST_SERVICES):
        return give_services(response, server->services);
    case ASKS_FOR(FILE_BY_FILENAME):
        return give_file(response, schemas, g_hash_table_lookup(schemas->by_name, request->file_by_filename));
    case ASKS_FOR(FILE_CONTAINING_SYMBOL):
        return give_file(response, schemas, g_hash_table_lookup(schemas->by_symbol, request->file_containing_symbol));
    case ASKS_FOR(ALL_EXTENSION_NUMBERS_OF_TYPE):
        return g_hash_table_contains(schemas->by_symbol, request->all_extension_numbers_of_type)
                   ? give_no_extensions(response, request->all_extension_numbers_of_type)
                   : give_not_found(response);
    default:
        return give_not_found(response);
    }
}

static void after_sending(RpcCall *call, bool ok)
{
    if (ok)
        reflection_serve(call);
    else
        call_finish(call);
}

static void after_receiving(RpcCall *call, bool ok)
{
    if (ok && call->request) {
        RpcArena arena;
        Error error;
        const Request *request =
            call_decode(call, &grpc__reflection__v1__server_reflection_request__descriptor, &arena, &error);
        if (request) {
            call_send(call, respond(call->server, request), after_sending);
            return;
        }
        rpc_fail_with(call, &error);
    }
    call_finish(call);
}

void reflection_serve(RpcCall *call)
{
    call_receive(call, after_receiving);
}
