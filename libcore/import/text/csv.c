#include "import/text/csv.h"

static inline bool ends_line(char byte)
{
    return byte == '\n' || byte == '\r' || byte == '\0';
}

static inline bool is_space(char byte)
{
    return (unsigned char)byte <= ' ';
}

static inline bool is_no_break_space(const char *text)
{
    return text[0] == '\xc2' && text[1] == '\xa0';
}

static inline CsvField trimmed(char *begin, char *end)
{
    while (begin < end && (is_space(*begin) || is_no_break_space(begin)))
        begin += is_space(*begin) ? 1 : 2;
    while (begin < end && (is_space(end[-1]) || (end - begin >= 2 && is_no_break_space(end - 2))))
        end -= is_space(end[-1]) ? 1 : 2;
    return (CsvField){begin, begin < end ? (size_t)(end - begin) : 0};
}

static inline char *skip_padding(char *at, char delimiter)
{
    while (*at == ' ' || (*at == '\t' && delimiter != '\t'))
        at++;
    return at;
}

/* A stray quote within one line is taken as text. In a field that also spans lines, it more likely belongs to a later
 * row that an unclosed quote is swallowing. Returns the field's end, or NULL. */
static char *split_quoted(CsvRecord *record, char *at, char delimiter)
{
    char *begin = at, *out = at;
    bool has_stray = false, spans_lines = false;
    for (at++; *at && !(has_stray && spans_lines); at++) {
        if (at[0] == '"' && at[1] == '"') {
            at++;
        } else if (at[0] == '"') {
            char *after = skip_padding(at + 1, delimiter);
            if (*after == delimiter || ends_line(*after)) {
                ARRAY_PUSH(record->fields, trimmed(begin, out));
                return after;
            }
            has_stray = true;
        } else if (ends_line(*at)) {
            at += at[0] == '\r' && at[1] == '\n';
            *at = '\n';
            spans_lines = true;
            record->line_count++;
        }
        record->is_ascii &= !(*at & 0x80);
        *out++ = *at;
    }
    return NULL;
}

static inline char *split_bare(CsvRecord *record, char *at, char delimiter)
{
    char *begin = at;
    int bits = 0;
    for (; *at != delimiter && ((unsigned char)*at > '\r' || !ends_line(*at)); at++)
        bits |= *at;
    record->is_ascii &= !(bits & 0x80);
    ARRAY_PUSH(record->fields, trimmed(begin, at));
    return at;
}

CsvResult csv_split(CsvRecord *record, char **cursor, const char *end, char delimiter)
{
    char *at = *cursor;
    record->fields.count = 0;
    record->line_count = 1;
    record->is_ascii = record->is_empty = true;
    for (;; at++) {
        at = skip_padding(at, delimiter);
        at = *at == '"' ? split_quoted(record, at, delimiter) : split_bare(record, at, delimiter);
        if (!at)
            return CSV_OPEN_QUOTE;
        if (*at != delimiter)
            break;
    }
    if (at < end && !*at)
        return CSV_NUL;
    *cursor = at + (at < end) + (at[0] == '\r' && at[1] == '\n');
    for (CsvField *field = record->fields.at; field < record->fields.at + record->fields.count; field++) {
        field->text[field->length] = '\0';
        record->is_empty &= field->length == 0;
    }
    return CSV_OK;
}
