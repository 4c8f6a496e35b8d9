/* Requests are short, so Jansson parses them. A value is written even if it is zero, because a oneof needs that. */
#include "common/json/reader.h"

#include <inttypes.h>
#include <jansson.h>
#include <math.h>

#include "common/json/times.h"

static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";

/* Where a value is: in a field of its parent, or with no name at an index. The top has no path. */
typedef struct Path {
    const struct Path *parent;
    const char *name;
    size_t index;
} Path;

typedef struct {
    Wire *wire;
    Error *error;
} Reader;

static bool read_message(Reader reader, const ApiMessage *type, json_t *object, const Path *path);

static void append_path(GString *text, const Path *path)
{
    if (path->parent)
        append_path(text, path->parent);
    if (path->name)
        g_string_append_printf(text, "%s%s", path->parent ? "." : "", path->name);
    else
        g_string_append_printf(text, "[%zu]", path->index);
}

/* Puts the path before the error's message. Returns false. */
static bool fail_at(Reader reader, const Path *path)
{
    if (!path)
        return false;
    g_autoptr(GString) place = g_string_new(NULL);
    append_path(place, path);
    return FAIL_IN(reader.error, "%s", place->str);
}

static bool expected(Error *error, const char *what)
{
    return FAIL(error, ULTRA_INVALID, "expected %s", what);
}

/* A number may come in quotes. */
static bool number_of(const json_t *value, double *number)
{
    *number = json_number_value(value);
    const char *text = json_string_value(value);
    if (!text)
        return json_is_number(value);
    char *end;
    *number = g_ascii_strtod(text, &end);
    if (g_str_equal(text, "NaN") || g_str_equal(text + (*text == '-'), "Infinity"))
        return true;
    return *text && !*end && !text[strspn(text, "0123456789+-.eE")] && isfinite(*number);
}

static bool whole_number_of(const json_t *value, int64_t least, uint64_t most, uint64_t *bits)
{
    const char *text = json_string_value(value);
    if (text && g_ascii_string_to_unsigned(text, 10, 0, most, bits, NULL))
        return true;
    int64_t whole = json_integer_value(value);
    if (!json_is_integer(value) && !(text && g_ascii_string_to_signed(text, 10, least, 0, &whole, NULL))) {
        double number;
        if (!number_of(value, &number) || number != floor(number) || fabs(number) > 0x1p53)
            return false;
        whole = (int64_t)number;
    }
    *bits = (uint64_t)whole;
    return whole < 0 ? whole >= least : *bits <= most;
}

static void write_bits(Wire *wire, const ApiField *field, uint64_t bits)
{
    if (field->wire_type == WIRE_VARINT) {
        wire_any_integer(wire, field->number, (int64_t)bits);
        return;
    }
    size_t size = field->wire_type == WIRE_FIXED32 ? sizeof(uint32_t) : sizeof bits;
    wire_end_at(wire, mempcpy(wire_key(wire, field->number, field->wire_type, size), &bits, size));
}

static bool read_integer(Reader reader, const ApiField *field, const json_t *value, int64_t least, uint64_t most)
{
    uint64_t bits;
    if (!whole_number_of(value, least, most, &bits))
        return FAIL(reader.error, ULTRA_INVALID, "expected a whole number from %" PRId64 " to %" PRIu64, least, most);
    if (field->type == FIELD_TYPE(SINT32) || field->type == FIELD_TYPE(SINT64))
        bits = bits << 1 ^ -(bits >> 63);
    write_bits(reader.wire, field, bits);
    return true;
}

static bool read_real(Reader reader, const ApiField *field, const json_t *value)
{
    double number;
    bool is_float = field->type == FIELD_TYPE(FLOAT);
    if (!number_of(value, &number) || (is_float && isfinite(number) && fabs(number) > FLT_MAX))
        return expected(reader.error, "a number");
    uint64_t bits = 0;
    if (is_float)
        memcpy(&bits, &(float){(float)number}, sizeof(float));
    else
        memcpy(&bits, &number, sizeof number);
    write_bits(reader.wire, field, bits);
    return true;
}

static bool read_enum(Reader reader, const ApiField *field, const json_t *value)
{
    if (json_is_number(value))
        return read_integer(reader, field, value, INT32_MIN, INT32_MAX);
    g_autoptr(GString) names = g_string_new("one of ");
    for (size_t i = 0; i < field->enumeration->n_value; i++) {
        const Google__Protobuf__EnumValueDescriptorProto *known = field->enumeration->value[i];
        if (g_strcmp0(known->name, json_string_value(value)) == 0) {
            wire_any_integer(reader.wire, field->number, known->number);
            return true;
        }
        g_string_append_printf(names, "%s%s", i ? ", " : "", known->name);
    }
    return expected(reader.error, names->str);
}

static bool read_text(Reader reader, const ApiField *field, const json_t *value)
{
    if (!json_is_string(value))
        return expected(reader.error, "a string");
    if (field->type == FIELD_TYPE(STRING)) {
        wire_bytes(reader.wire, field->number, json_string_value(value), json_string_length(value));
        return true;
    }
    size_t size;
    g_autofree uint8_t *bytes = base64_decode(json_string_value(value), &size);
    if (bytes)
        wire_bytes(reader.wire, field->number, bytes, size);
    return bytes || expected(reader.error, "base64");
}

static bool read_scalar(Reader reader, const ApiField *field, const json_t *value)
{
    switch (field->type) {
    case FIELD_TYPE(INT32):
    case FIELD_TYPE(SINT32):
    case FIELD_TYPE(SFIXED32):
        return read_integer(reader, field, value, INT32_MIN, INT32_MAX);
    case FIELD_TYPE(UINT32):
    case FIELD_TYPE(FIXED32):
        return read_integer(reader, field, value, 0, UINT32_MAX);
    case FIELD_TYPE(INT64):
    case FIELD_TYPE(SINT64):
    case FIELD_TYPE(SFIXED64):
        return read_integer(reader, field, value, INT64_MIN, INT64_MAX);
    case FIELD_TYPE(UINT64):
    case FIELD_TYPE(FIXED64):
        return read_integer(reader, field, value, 0, UINT64_MAX);
    case FIELD_TYPE(FLOAT):
    case FIELD_TYPE(DOUBLE):
        return read_real(reader, field, value);
    case FIELD_TYPE(BOOL):
        write_bits(reader.wire, field, json_is_true(value));
        return json_is_boolean(value) || expected(reader.error, "true or false");
    case FIELD_TYPE(ENUM):
        return read_enum(reader, field, value);
    default:
        return read_text(reader, field, value);
    }
}

static bool read_value(Reader reader, const ApiField *field, json_t *value, const Path *path)
{
    if (!field->message)
        return read_scalar(reader, field, value) || fail_at(reader, path);
    size_t start = wire_open(reader.wire, field->number);
    bool ok = read_message(reader, field->message, value, path);
    wire_close(reader.wire, start);
    return ok;
}

static bool read_field(Reader reader, const ApiField *field, json_t *value, const Path *path)
{
    if (!field->is_repeated)
        return read_value(reader, field, value, path);
    for (size_t i = 0; i < json_array_size(value); i++)
        if (!read_value(reader, field, json_array_get(value, i), &(Path){path, .index = i}))
            return false;
    return json_is_array(value) || expected(reader.error, "a list") || fail_at(reader, path);
}

static const ApiField *find_field(const ApiMessage *type, const char *name, Error *error)
{
    for (const ApiField *field = type->fields.at; field < type->fields.at + type->fields.count; field++)
        if (g_str_equal(field->json_name, name) || g_str_equal(field->name, name))
            return field;
    error_set(error, ULTRA_INVALID, "%s has no field \"%.100s\"", type->name, name);
    return NULL;
}

/* Notes the field in `given`, which has a bit for each of the type's. */
static bool take_once(const ApiMessage *type, const ApiField *field, uint64_t *given, Error *error)
{
    for (size_t i = 0; i < type->fields.count; i++) {
        const ApiField *other = &type->fields.at[i];
        if (!(*given >> i & 1))
            continue;
        if (other == field)
            return FAIL(error, ULTRA_INVALID, "%s is given twice", field->json_name);
        if (field->oneof >= 0 && other->oneof == field->oneof)
            return FAIL(error, ULTRA_INVALID, "give %s or %s, not both", other->json_name, field->json_name);
    }
    *given |= UINT64_C(1) << (field - type->fields.at);
    return true;
}

static bool read_time(Reader reader, JsonForm form, const json_t *value)
{
    G_STATIC_ASSERT(TIMESTAMP__SECONDS == DURATION__SECONDS && TIMESTAMP__NANOS == DURATION__NANOS);
    const char *text = json_is_string(value) ? json_string_value(value) : "";
    ProtoTime time = {0};
    if (form == JSON_AS_TIMESTAMP && !timestamp_parse(text, &time))
        return expected(reader.error, "a time such as \"2024-10-30T08:00:00Z\" or \"2024-10-30T09:00:00+01:00\"");
    if (form == JSON_AS_DURATION && !duration_parse(text, &time))
        return expected(reader.error, "seconds such as \"1800s\"");
    wire_integer(reader.wire, TIMESTAMP__SECONDS, time.seconds);
    wire_integer(reader.wire, TIMESTAMP__NANOS, time.nanos);
    return true;
}

static bool read_message(Reader reader, const ApiMessage *type, json_t *object, const Path *path)
{
    if (type->form != JSON_AS_OBJECT)
        return read_time(reader, type->form, object) || fail_at(reader, path);
    if (!json_is_object(object))
        return expected(reader.error, "an object") || fail_at(reader, path);
    uint64_t given = 0;
    for (void *entry = json_object_iter(object); entry; entry = json_object_iter_next(object, entry)) {
        const char *name = json_object_iter_key(entry);
        json_t *value = json_object_iter_value(entry);
        const ApiField *field = find_field(type, name, reader.error);
        if (field && json_is_null(value))
            continue;
        if (!field || !take_once(type, field, &given, reader.error))
            return fail_at(reader, path);
        if (!read_field(reader, field, value, &(Path){path, .name = name}))
            return false;
    }
    return true;
}

bool json_read_message(Wire *wire, const ApiMessage *type, const void *text, size_t length, Error *error)
{
    size_t mark = strlen(BYTE_ORDER_MARK);
    size_t skipped = length >= mark && memcmp(text, BYTE_ORDER_MARK, mark) == 0 ? mark : 0;
    if (length == skipped)
        return FAIL(error, ULTRA_INVALID, "the request is not JSON: it is empty; one with no fields is {}");
    json_error_t fault;
    json_auto_t *json =
        json_loadb((const char *)text + skipped, length - skipped, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &fault);
    if (json)
        return read_message((Reader){wire, error}, type, json, NULL);
    const char *reason = json_error_code(&fault) == json_error_null_character ? "a text holds a NUL" : fault.text;
    return FAIL(error, ULTRA_INVALID, "the request is not JSON: %s, at line %d, column %d", reason, fault.line,
                fault.column);
}

uint8_t *base64_decode(const char *text, size_t *size)
{
    size_t length = strspn(text, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "+/-_");
    if (length % 4 == 1 || text[length + strspn(text + length, "=")])
        return NULL;
    g_autofree char *padded = g_strdup_printf("%.*s%.*s", (int)length, text, (int)(-length % 4), "==");
    return g_base64_decode(g_strdelimit(g_strdelimit(padded, "-", '+'), "_", '/'), size);
}
