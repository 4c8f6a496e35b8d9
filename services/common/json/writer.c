/* Every answer over HTTP passes through here, so no message is built: a first pass over a message's bytes notes where
 * each field is, and a second writes them out. Each value is followed by a comma, and a closing bracket replaces the
 * last one. */
#include "common/json/writer.h"

#include "base/date.h"
#include "common/json/numbers.h"
#include "common/json/records.h"
#include "common/json/times.h"

enum { MAX_DEPTH = 32 };

typedef struct {
    Wire *out;
    int depth;
    Date date; /* of the last timestamp, as most in an answer share theirs */
    DateText date_text;
} Writer;

static bool write_message(Writer *writer, const ApiMessage *type, Bytes bytes);

static inline char *room_for(Wire *out, size_t size)
{
    if (G_UNLIKELY(out->count + size > out->capacity))
        ARRAY_RESERVE(*out, out->count + size);
    return (char *)out->at + out->count;
}

static inline bool end_at(Wire *out, const char *end)
{
    wire_end_at(out, (const uint8_t *)end);
    return true;
}

static inline void append(Wire *out, char letter)
{
    *room_for(out, 1) = letter;
    out->count++;
}

static inline void close_with(Wire *out, char bracket)
{
    out->count -= out->at[out->count - 1] == ',';
    append(out, bracket);
}

static char *put_escaped(char *at, uint8_t letter)
{
    *at++ = '\\';
    if (letter >= ' ') {
        *at++ = (char)letter;
        return at;
    }
    at = stpcpy(at, letter < 0x10 ? "u000" : "u001");
    *at++ = "0123456789abcdef"[letter & 0xF];
    return at;
}

/* Whether any of eight letters is a quote, a backslash or below a space. */
static inline bool needs_escapes(uint64_t letters)
{
    const uint64_t ones = 0x0101010101010101;
    uint64_t below = (letters - ones * ' ') | ((letters ^ ones * '"') - ones) | ((letters ^ ones * '\\') - ones);
    return below & ~letters & ones * 0x80;
}

/* Returns all the letters' bits together, which tell whether any is beyond ASCII. */
static inline uint64_t write_letters(Wire *out, const uint8_t *text, size_t length)
{
    char *at = room_for(out, length * strlen("\\u0000") + 2);
    uint64_t all = 0, eight;
    *at++ = '"';
    for (const uint8_t *end = text + length; text < end;) {
        if (end - text >= 8 && (memcpy(&eight, text, 8), !needs_escapes(eight))) {
            at = mempcpy(at, &eight, 8);
            text += 8;
            all |= eight;
            continue;
        }
        all |= *text;
        if (G_UNLIKELY(*text < ' ' || *text == '"' || *text == '\\'))
            at = put_escaped(at, *text++);
        else
            *at++ = (char)*text++;
    }
    *at++ = '"';
    end_at(out, at);
    return all;
}

void json_write_text(Wire *out, const char *text, size_t length)
{
    size_t start = out->count;
    if (!(write_letters(out, (const uint8_t *)text, length) & 0x8080808080808080) ||
        g_utf8_validate_len(text, length, NULL))
        return;
    g_autofree char *valid = g_utf8_make_valid(text, (gssize)length);
    out->count = start;
    write_letters(out, (const uint8_t *)valid, strlen(valid));
}

static char *put_nanos(char *at, int32_t nanos)
{
    if (!nanos)
        return at;
    *at++ = '.';
    at = put_digits(at, (uint64_t)abs(nanos), 9);
    return at - (nanos % 1000000 == 0 ? 6 : nanos % 1000 == 0 ? 3 : 0);
}

static bool write_timestamp(Writer *writer, ProtoTime time)
{
    const int64_t first = (int64_t)FIRST_DATE * SECONDS_PER_DAY;
    if (time.seconds < first || time.seconds >= (int64_t)(LAST_DATE + 1) * SECONDS_PER_DAY || time.nanos < 0)
        return false;
    uint64_t since = (uint64_t)(time.seconds - first), clock = since % SECONDS_PER_DAY;
    Date date = FIRST_DATE + (Date)(since / SECONDS_PER_DAY);
    if (date != writer->date) {
        writer->date = date;
        writer->date_text = date_text(date);
    }
    char *at = room_for(writer->out, MAX_NUMBER_BYTES);
    *at++ = '"';
    at = mempcpy(at, writer->date_text.text, sizeof(DateText) - 1);
    *at++ = 'T';
    at = put_digits(at, clock / SECONDS_PER_HOUR, 2);
    *at++ = ':';
    at = put_digits(at, clock / 60 % 60, 2);
    *at++ = ':';
    return end_at(writer->out, stpcpy(put_nanos(put_digits(at, clock % 60, 2), time.nanos), "Z\""));
}

static bool write_duration(Wire *out, ProtoTime time)
{
    char *at = stpcpy(room_for(out, MAX_NUMBER_BYTES), !time.seconds && time.nanos < 0 ? "\"-" : "\"");
    return end_at(out, stpcpy(put_nanos(put_signed(at, time.seconds), time.nanos), "s\""));
}

static bool write_time(Writer *writer, JsonForm form, Bytes bytes)
{
    ProtoTime time = {0};
    for (Record record; bytes.at < bytes.end;) {
        if (!take_record(&bytes, &record))
            return false;
        if (record.number == TIMESTAMP__SECONDS)
            time.seconds = (int64_t)record.bits;
        else if (record.number == TIMESTAMP__NANOS)
            time.nanos = (int32_t)record.bits;
    }
    if (time.nanos <= -NANOS_IN_A_SECOND || time.nanos >= NANOS_IN_A_SECOND)
        return false;
    return form == JSON_AS_TIMESTAMP ? write_timestamp(writer, time) : write_duration(writer->out, time);
}

static const char *name_of_value(const ApiField *field, int32_t number)
{
    for (size_t i = 0; field->enumeration && i < field->enumeration->n_value; i++)
        if (field->enumeration->value[i]->number == number)
            return field->enumeration->value[i]->name;
    return NULL;
}

static void write_number(Wire *out, const ApiField *field, uint64_t bits)
{
    const char *name = name_of_value(field, (int32_t)bits);
    if (name)
        json_write_text(out, name, strlen(name));
    else
        end_at(out, put_number(room_for(out, MAX_NUMBER_BYTES), field, bits));
}

static inline bool write_value(Writer *writer, const ApiField *field, const Record *record)
{
    if (record->wire_type != field->wire_type)
        return false;
    if (field->type == FIELD_TYPE(STRING)) {
        json_write_text(writer->out, (const char *)record->start, record->bits);
    } else if (field->message) {
        return write_message(writer, field->message, content_of(record));
    } else if (field->type == FIELD_TYPE(BYTES)) {
        g_autofree char *text = g_base64_encode(record->start, record->bits);
        json_write_text(writer->out, text, strlen(text));
    } else {
        write_number(writer->out, field, record->bits);
    }
    return true;
}

static bool write_packed(Wire *out, const ApiField *field, Bytes bytes)
{
    for (uint64_t bits; bytes.at < bytes.end; append(out, ',')) {
        if (!take_number(&bytes, field->wire_type, &bits))
            return false;
        write_number(out, field, bits);
    }
    return true;
}

/* `bytes` reach from the list's first record to its last. */
static bool write_list(Writer *writer, const ApiField *field, Bytes bytes)
{
    append(writer->out, '[');
    for (Record record; bytes.at < bytes.end && take_record(&bytes, &record);) {
        if (record.number != field->number)
            continue;
        bool is_packed = record.wire_type == WIRE_SIZED && field->wire_type != WIRE_SIZED;
        if (is_packed ? !write_packed(writer->out, field, content_of(&record)) : !write_value(writer, field, &record))
            return false;
        if (!is_packed)
            append(writer->out, ',');
    }
    close_with(writer->out, ']');
    return true;
}

/* Where a message's fields are. Only the entries that have their bit in `present` are set. */
typedef struct {
    uint64_t present;
    union {
        Record last;
        Bytes list;
    } of[MAX_API_FIELDS];
} Places;

/* Most messages number their fields from 1 with no gap. */
static inline size_t index_of(const ApiMessage *type, uint32_t number)
{
    size_t index = number - 1;
    if (G_LIKELY(index < type->fields.count && type->fields.at[index].number == number))
        return index;
    for (index = 0; index < type->fields.count && type->fields.at[index].number != number;)
        index++;
    return index;
}

static inline bool find_places(const ApiMessage *type, Bytes bytes, Places *places)
{
    places->present = 0;
    for (Record record; bytes.at < bytes.end;) {
        const uint8_t *start = bytes.at;
        if (!take_record(&bytes, &record))
            return false;
        size_t index = index_of(type, record.number);
        if (index == type->fields.count)
            continue;
        if (!type->fields.at[index].is_repeated)
            places->of[index].last = record;
        else if (places->present >> index & 1)
            places->of[index].list.end = bytes.at;
        else
            places->of[index].list = (Bytes){start, bytes.at};
        places->present |= UINT64_C(1) << index;
    }
    return true;
}

static inline bool is_left_away(const ApiField *field, const Record *record)
{
    if (field->oneof >= 0)
        return !record;
    return field->wire_type == WIRE_SIZED && (!record || (!field->message && !record->bits));
}

static bool write_fields(Writer *writer, const ApiMessage *type, const Places *places)
{
    for (size_t i = 0; i < type->fields.count; i++) {
        const ApiField *field = &type->fields.at[i];
        bool is_present = places->present >> i & 1;
        const Record *record = is_present ? &places->of[i].last : NULL;
        if (!field->is_repeated && is_left_away(field, record))
            continue;
        memcpy(room_for(writer->out, sizeof field->key), field->key, sizeof field->key);
        writer->out->count += field->key_length;
        if (!field->is_repeated && !record)
            write_number(writer->out, field, 0);
        else if (field->is_repeated ? !write_list(writer, field, is_present ? places->of[i].list : (Bytes){0})
                                    : !write_value(writer, field, record))
            return false;
        append(writer->out, ',');
    }
    return true;
}

static bool write_message(Writer *writer, const ApiMessage *type, Bytes bytes)
{
    if (type->form != JSON_AS_OBJECT)
        return write_time(writer, type->form, bytes);
    Places places;
    append(writer->out, '{');
    if (++writer->depth > MAX_DEPTH || !find_places(type, bytes, &places) || !write_fields(writer, type, &places))
        return false;
    writer->depth--;
    close_with(writer->out, '}');
    return true;
}

bool json_write_message(Wire *out, const ApiMessage *type, const uint8_t *bytes, size_t size)
{
    Writer writer = {out, .date = FIRST_DATE - 1};
    return write_message(&writer, type, (Bytes){bytes, size ? bytes + size : bytes});
}

bool json_write_unpacked(Wire *out, const ProtobufCMessage *message)
{
    Wire packed = {0};
    ARRAY_RESERVE(packed, protobuf_c_message_get_packed_size(message));
    size_t size = protobuf_c_message_pack(message, packed.at);
    bool ok = json_write_message(out, api_message(message->descriptor->name), packed.at, size);
    ARRAY_FREE(packed);
    return ok;
}
