/* Follows the message's descriptor. Timestamps become RFC 3339 text, durations "90s", and 64-bit numbers strings. */
#include "common/rpc/json.h"

#include <glib.h>
#include <inttypes.h>
#include <jansson.h>

#include "common/rpc/fields.h"
#include "google/protobuf/duration.pb-c.h"
#include "google/protobuf/timestamp.pb-c.h"

static json_t *json_of_message(const ProtobufCMessage *message);

static json_t *json_taking(char *text)
{
    json_t *value = text ? json_string(text) : json_null();
    g_free(text);
    return value;
}

static json_t *json_of_timestamp(const Google__Protobuf__Timestamp *timestamp)
{
    g_autoptr(GDateTime) time = g_date_time_new_from_unix_utc(timestamp->seconds);
    if (!time)
        return json_null();
    g_autofree char *rest = g_date_time_format(time, "-%m-%dT%H:%M:%S");
    int year = g_date_time_get_year(time); /* %Y would not be padded */
    return timestamp->nanos ? json_sprintf("%04d%s.%09dZ", year, rest, timestamp->nanos)
                            : json_sprintf("%04d%sZ", year, rest);
}

static json_t *json_of_duration(const Google__Protobuf__Duration *duration)
{
    if (!duration->nanos)
        return json_sprintf("%" PRId64 "s", duration->seconds);
    const char *sign = !duration->seconds && duration->nanos < 0 ? "-" : "";
    return json_sprintf("%s%" PRId64 ".%09" PRId64 "s", sign, duration->seconds, imaxabs(duration->nanos));
}

static json_t *json_of_value(const ProtobufCFieldDescriptor *field, const void *values, size_t i)
{
    switch (field->type) {
    case PROTOBUF_C_TYPE_INT32:
    case PROTOBUF_C_TYPE_SINT32:
    case PROTOBUF_C_TYPE_SFIXED32:
        return json_integer(((const int32_t *)values)[i]);
    case PROTOBUF_C_TYPE_UINT32:
    case PROTOBUF_C_TYPE_FIXED32:
        return json_integer(((const uint32_t *)values)[i]);
    case PROTOBUF_C_TYPE_INT64:
    case PROTOBUF_C_TYPE_SINT64:
    case PROTOBUF_C_TYPE_SFIXED64:
        return json_sprintf("%" PRId64, ((const int64_t *)values)[i]);
    case PROTOBUF_C_TYPE_UINT64:
    case PROTOBUF_C_TYPE_FIXED64:
        return json_sprintf("%" PRIu64, ((const uint64_t *)values)[i]);
    case PROTOBUF_C_TYPE_FLOAT:
        return json_real(((const float *)values)[i]);
    case PROTOBUF_C_TYPE_DOUBLE:
        return json_real(((const double *)values)[i]);
    case PROTOBUF_C_TYPE_BOOL:
        return json_boolean(((const protobuf_c_boolean *)values)[i]);
    case PROTOBUF_C_TYPE_ENUM: {
        int number = ((const int *)values)[i];
        const ProtobufCEnumValue *named = protobuf_c_enum_descriptor_get_value(field->descriptor, number);
        return named ? json_string(named->name) : json_integer(number);
    }
    case PROTOBUF_C_TYPE_STRING:
        return json_taking(g_utf8_make_valid(((const char *const *)values)[i], -1));
    case PROTOBUF_C_TYPE_BYTES: {
        const ProtobufCBinaryData *bytes = (const ProtobufCBinaryData *)values + i;
        return json_taking(g_base64_encode(bytes->data, bytes->len));
    }
    case PROTOBUF_C_TYPE_MESSAGE:
        return json_of_message(((const ProtobufCMessage *const *)values)[i]);
    }
    return json_null();
}

static char *camel_case(const char *name)
{
    GString *camel = g_string_new(NULL);
    for (const char *letter = name; *letter; letter++)
        if (*letter != '_')
            g_string_append_c(camel, (char)(letter > name && letter[-1] == '_' ? g_ascii_toupper(*letter) : *letter));
    return g_string_free(camel, FALSE);
}

/* NULL for a field that is left away. */
static json_t *json_of_field(const ProtobufCMessage *message, const ProtobufCFieldDescriptor *field)
{
    FieldValues values = field_values(message, field);
    if (field->label == PROTOBUF_C_LABEL_REPEATED) {
        json_t *list = json_array();
        for (size_t i = 0; i < values.count; i++)
            json_array_append_new(list, json_of_value(field, values.first, i));
        return list;
    }
    if (!values.count || (field->type == PROTOBUF_C_TYPE_STRING && !**(const char *const *)values.first))
        return NULL;
    return json_of_value(field, values.first, 0);
}

static json_t *json_of_message(const ProtobufCMessage *message)
{
    if (message->descriptor == &google__protobuf__timestamp__descriptor)
        return json_of_timestamp((const Google__Protobuf__Timestamp *)message);
    if (message->descriptor == &google__protobuf__duration__descriptor)
        return json_of_duration((const Google__Protobuf__Duration *)message);
    json_t *object = json_object();
    for (unsigned f = 0; f < message->descriptor->n_fields; f++) {
        const ProtobufCFieldDescriptor *field = &message->descriptor->fields[f];
        g_autofree char *name = camel_case(field->name);
        json_t *value = json_of_field(message, field);
        if (value)
            json_object_set_new(object, name, value);
    }
    return object;
}

json_t *rpc_json(const ProtobufCMessage *message)
{
    return json_of_message(message);
}

void rpc_print_json(const ProtobufCMessage *message)
{
    json_auto_t *json = json_of_message(message);
    json_dumpf(json, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    putchar('\n');
}
