/* The API's methods and messages, from the schemas that the build embeds. They are read once, and last as long as the
 * process. Any thread may ask. */
#pragma once

#include <stdbool.h>

#include "base/array.h"
#include "google/protobuf/descriptor.pb-c.h"

#define FIELD_TYPE(name) GOOGLE__PROTOBUF__FIELD_DESCRIPTOR_PROTO__TYPE__TYPE_##name

enum { MAX_API_FIELDS = 64, MAX_JSON_KEY_BYTES = 48 };

typedef struct ApiMessage ApiMessage;

typedef struct {
    uint32_t number, wire_type;
    Google__Protobuf__FieldDescriptorProto__Type type;
    bool is_repeated;
    int oneof; /* its index in the message, or -1 */
    const char *name, *json_name;
    const ApiMessage *message;
    const Google__Protobuf__EnumDescriptorProto *enumeration;
    size_t key_length;
    char key[MAX_JSON_KEY_BYTES]; /* "jsonName": */
} ApiField;

typedef enum { JSON_AS_OBJECT, JSON_AS_TIMESTAMP, JSON_AS_DURATION } JsonForm;

struct ApiMessage {
    const char *name; /* with no package */
    JsonForm form;
    ARRAY(ApiField) fields; /* by rising number */
};

typedef struct {
    const char *path; /* such as "/ultra.v1.RouterService/Route" */
    const ApiMessage *request, *reply;
    bool takes_stream, gives_stream, has_no_side_effects;
} ApiMethod;

const Google__Protobuf__FileDescriptorSet *api_files(void);

/* Both return NULL for a name that there is not. A message's is such as "ultra.v1.Place". */
const ApiMessage *api_message(const char *name);
const ApiMethod *api_method(const char *path);

/* In the order of the schemas. One with no path ends the list. */
const ApiMethod *api_methods(void);
