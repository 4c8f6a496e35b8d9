/* Writes the JSON out in the wire format, and lets protobuf-c build the message from that. */
#include "ctl/map/message.h"

#include <jansson.h>

#include "common/rpc/wire.h"
#include "google/protobuf/duration.pb-c.h"
#include "google/protobuf/timestamp.pb-c.h"

static bool write_message(Wire *wire, const ProtobufCMessageDescriptor *type, json_t *object, Error *error);

static bool write_timestamp(Wire *wire, const json_t *value, Error *error)
{
    g_autoptr(GDateTime) time =
        json_is_string(value) ? g_date_time_new_from_iso8601(json_string_value(value), NULL) : NULL;
    if (!time)
        return FAIL(error, ULTRA_INVALID, "expected a time such as \"2024-10-30T08:00:00Z\"");
    wire_integer(wire, TIMESTAMP__SECONDS, g_date_time_to_unix(time));
    wire_integer(wire, TIMESTAMP__NANOS, g_date_time_get_microsecond(time) * 1000);
    return true;
}

static bool write_duration(Wire *wire, const json_t *value, Error *error)
{
    const char *text = json_is_string(value) ? json_string_value(value) : "";
    char *unit;
    int64_t seconds = g_ascii_strtoll(text, &unit, 10);
    if (unit == text || !g_str_equal(unit, "s"))
        return FAIL(error, ULTRA_INVALID, "expected whole seconds such as \"1800s\"");
    wire_integer(wire, DURATION__SECONDS, seconds);
    return true;
}

static bool write_value(Wire *wire, const ProtobufCFieldDescriptor *field, json_t *value, Error *error)
{
    json_int_t number = json_integer_value(value);
    switch (field->type) {
    case PROTOBUF_C_TYPE_UINT32:
        if (!json_is_integer(value) || number < 0 || number > UINT32_MAX)
            return FAIL(error, ULTRA_INVALID, "expected a whole number from 0 to %u", UINT32_MAX);
        wire_any_integer(wire, field->id, number);
        return true;
    case PROTOBUF_C_TYPE_BOOL:
        wire_integer(wire, field->id, json_is_true(value));
        return json_is_boolean(value) || FAIL(error, ULTRA_INVALID, "expected true or false");
    case PROTOBUF_C_TYPE_DOUBLE:
        wire_double(wire, field->id, json_number_value(value));
        return json_is_number(value) || FAIL(error, ULTRA_INVALID, "expected a number");
    case PROTOBUF_C_TYPE_STRING:
        if (!json_is_string(value))
            return FAIL(error, ULTRA_INVALID, "expected a string");
        wire_text(wire, field->id, json_string_value(value));
        return true;
    case PROTOBUF_C_TYPE_MESSAGE: {
        size_t start = wire_open(wire, field->id);
        bool is_written = write_message(wire, field->descriptor, value, error);
        wire_close(wire, start);
        return is_written;
    }
    default:
        return FAIL(error, ULTRA_INVALID, "the map does not pass this field on");
    }
}

static bool write_field(Wire *wire, const ProtobufCFieldDescriptor *field, json_t *value, Error *error)
{
    if (field->label != PROTOBUF_C_LABEL_REPEATED)
        return write_value(wire, field, value, error);
    for (size_t i = 0; i < json_array_size(value); i++)
        if (!write_value(wire, field, json_array_get(value, i), error))
            return false;
    return json_is_array(value) || FAIL(error, ULTRA_INVALID, "expected a list");
}

static const ProtobufCFieldDescriptor *find_field(const ProtobufCMessageDescriptor *type, const char *camel_case)
{
    g_autoptr(GString) name = g_string_new(NULL);
    for (const char *letter = camel_case; *letter; letter++) {
        if (g_ascii_isupper(*letter))
            g_string_append_c(name, '_');
        g_string_append_c(name, g_ascii_tolower(*letter));
    }
    return protobuf_c_message_descriptor_get_field_by_name(type, name->str);
}

static bool write_message(Wire *wire, const ProtobufCMessageDescriptor *type, json_t *object, Error *error)
{
    if (type == &google__protobuf__timestamp__descriptor)
        return write_timestamp(wire, object, error);
    if (type == &google__protobuf__duration__descriptor)
        return write_duration(wire, object, error);
    if (!json_is_object(object))
        return FAIL(error, ULTRA_INVALID, "expected an object");
    for (void *entry = json_object_iter(object); entry; entry = json_object_iter_next(object, entry)) {
        const char *name = json_object_iter_key(entry);
        const ProtobufCFieldDescriptor *field = find_field(type, name);
        if (!field)
            return FAIL(error, ULTRA_INVALID, "%s has no field \"%s\"", type->short_name, name);
        if (!write_field(wire, field, json_object_iter_value(entry), error))
            return FAIL_IN(error, "%s", name);
    }
    return true;
}

ProtobufCMessage *message_from_json(const ProtobufCMessageDescriptor *type, const char *text, size_t length,
                                    Error *error)
{
    json_error_t fault;
    json_auto_t *json = json_loadb(text, length, JSON_REJECT_DUPLICATES, &fault);
    Wire wire = {0};
    ProtobufCMessage *message = NULL;
    if (!json) {
        error_set(error, ULTRA_INVALID, "the request is not JSON: %s, at byte %d", fault.text, fault.position);
    } else if (write_message(&wire, type, json, error)) {
        message = protobuf_c_message_unpack(type, NULL, wire.count, wire.at);
        if (!message)
            error_set(error, ULTRA_INVALID, "the request is not a %s", type->short_name);
    }
    ARRAY_FREE(wire);
    return message;
}
