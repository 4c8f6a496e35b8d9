#include "import/text/table.h"

#include <string.h>

#include "base/text.h"
#include "import/limits.h"
#include "import/text/csv.h"
#include "import/text/encoding.h"

enum { BUFFER_BYTES = 3 * MAX_LINE_BYTES, MAX_TITLE_LINES = 20, MAX_CHECKED_HEADINGS = 200 };

/* A heading that stands for a column which decides answers. */
typedef struct {
    size_t place;
    char *complaint;
} Misspelling;

typedef struct {
    const Table *table;
    Row row;
    CsvRecord record;
    GPtrArray *repaired; /* fields of this row that were not UTF-8 */
    char delimiter;
    size_t header_width;
    size_t places[MAX_COLUMNS]; /* each column's place in a record, or SIZE_MAX */
    ARRAY(Misspelling) misspellings;
    uint32_t header_line, next_line;
    char *cursor, *end; /* what is left in the buffer */
    Decoder decoder;
    char buffer[BUFFER_BYTES + 1];
} Reader;

/* Afterwards the buffer holds the next record whole, if it is within the limit. */
static bool fill(Reader *reader)
{
    size_t left = (size_t)(reader->end - reader->cursor);
    if (left > MAX_LINE_BYTES || reader->decoder.ended)
        return true;
    reader->cursor = memmove(reader->buffer, reader->cursor, left);
    for (size_t more; !reader->decoder.ended && left + DECODED_BYTES <= BUFFER_BYTES; left += more)
        if (!decoder_read(&reader->decoder, reader->buffer + left, &more, reader->row.error))
            return FAIL_IN(reader->row.error, "%s", reader->row.file);
    reader->end = reader->buffer + left;
    *reader->end = '\0';
    return true;
}

static bool next_record(Reader *reader)
{
    const char *begin = reader->cursor;
    Row *row = &reader->row;
    row->line = reader->next_line;
    CsvResult result = csv_split(&reader->record, &reader->cursor, reader->end, reader->delimiter);
    reader->next_line += reader->record.line_count;
    if (result == CSV_OPEN_QUOTE)
        return ROW_FAIL(row, ULTRA_INVALID, "a quote is not closed; write a quote within a field as two");
    if (result == CSV_NUL)
        return ROW_FAIL(row, ULTRA_INVALID, "it holds a NUL byte; save the table as CSV in UTF-8");
    if (reader->cursor - begin > MAX_LINE_BYTES)
        return ROW_FAIL(row, ULTRA_TOO_LARGE, "it is longer than the limit of %d bytes for a line", MAX_LINE_BYTES);
    return true;
}

static size_t count_known_columns(const Table *table, const CsvRecord *record)
{
    size_t known = 0;
    for (size_t column = 0; column < MAX_COLUMNS && table->columns[column]; column++)
        for (size_t place = 0; place < record->fields.count; place++)
            known += heading_names(record->fields.at[place].text, table->columns[column]);
    return known;
}

/* The delimiter with which the next line names most of the table's columns, or 0 if it is no header. */
static char guess_delimiter(Reader *reader, size_t length)
{
    char best = 0;
    size_t most = reader->table->required_columns >= 2;
    for (const char *delimiter = ",;\t|"; *delimiter; delimiter++) {
        g_autofree char *line = g_strndup(reader->cursor, length);
        char *cursor = line;
        if (csv_split(&reader->record, &cursor, line + length, *delimiter) != CSV_OK)
            continue;
        size_t known = count_known_columns(reader->table, &reader->record);
        if (known > most) {
            most = known;
            best = *delimiter;
        }
    }
    return best;
}

/* Leaves the delimiter 0 if the file is empty. */
static bool find_header(Reader *reader)
{
    uint32_t titles = 0, first_title = 0;
    while (titles <= MAX_TITLE_LINES) {
        if (!fill(reader))
            return false;
        if (reader->cursor == reader->end)
            break;
        size_t length = strcspn(reader->cursor, "\r\n");
        reader->row.line = reader->next_line;
        if (length >= MAX_LINE_BYTES || (!reader->cursor[length] && reader->cursor + length < reader->end)) {
            reader->delimiter = ',';
            return next_record(reader) && ROW_FAIL(&reader->row, ULTRA_INVALID, "it is not a header");
        }
        if (strspn(reader->cursor, " \t,;\"") < length) {
            reader->delimiter = guess_delimiter(reader, length);
            if (reader->delimiter)
                return true;
            first_title = titles++ ? first_title : reader->next_line;
        }
        char *at = reader->cursor + length;
        reader->cursor = at + (at < reader->end) + (at[0] == '\r' && at[1] == '\n');
        reader->next_line++;
    }
    if (!titles)
        return reader->table->is_optional ||
               FAIL(reader->row.error, ULTRA_INVALID, "%s: the file is empty", reader->row.file);
    GString *wanted = g_string_new(reader->table->columns[0]);
    size_t shown = reader->table->required_columns ? reader->table->required_columns : MAX_COLUMNS;
    for (size_t column = 1; column < shown && reader->table->columns[column]; column++)
        g_string_append_printf(wanted, ",%s", reader->table->columns[column]);
    g_autofree char *header = g_string_free(wanted, FALSE);
    reader->row.line = first_title;
    return ROW_FAIL(&reader->row, ULTRA_INVALID, "expected a header with the columns %s", header);
}

static bool header_has(const Reader *reader, const char *column)
{
    for (size_t place = 0; place < reader->header_width; place++)
        if (heading_names(reader->record.fields.at[place].text, column))
            return true;
    return false;
}

static bool is_required(const Table *table, const char *name)
{
    for (size_t column = 0; column < table->required_columns; column++)
        if (g_str_equal(table->columns[column], name))
            return true;
    return false;
}

static bool check_heading(Reader *reader, size_t place, const KnownColumns *known)
{
    Row *row = &reader->row;
    HeadingMatch match = heading_match(reader->record.fields.at[place].text, known);
    if (match.fit == HEADING_KNOWN)
        return true;
    g_autofree char *cut = g_strndup(reader->record.fields.at[place].text, MAX_HEADING_BYTES);
    g_autofree char *heading = text_printable(cut);
    if (match.fit == HEADING_FOREIGN) {
        report_list(row->report, "unknown_column", row->file, row->line, "the column \"%s\" is not known, and not read",
                    heading);
        return true;
    }
    bool is_lacking = !header_has(reader, match.column);
    if (is_lacking && is_required(reader->table, match.column))
        return ROW_FAIL(row, ULTRA_INVALID, "the header has no column %s; is \"%s\" meant to be that?", match.column,
                        heading);
    report_list(row->report, is_lacking ? "misspelt_column" : "unknown_column", row->file, row->line,
                "the column \"%s\" is not known, and not read; it nearly matches %s", heading, match.column);
    if (is_lacking && match.fit == HEADING_MISSPELT && match.is_decisive)
        ARRAY_PUSH(reader->misspellings,
                   (Misspelling){place, g_strdup_printf("the column \"%s\" nearly matches %s, which changes journeys; "
                                                        "correct the heading, or give it an unlike name",
                                                        heading, match.column)});
    return true;
}

/* Only so many are looked at, as each is compared with the whole header. */
static bool check_headings(Reader *reader, const KnownColumns *known)
{
    for (size_t place = 0; known && place < MIN(reader->header_width, MAX_CHECKED_HEADINGS); place++)
        if (reader->record.fields.at[place].length && !check_heading(reader, place, known))
            return false;
    return true;
}

/* A column that is blank throughout changes nothing, whatever it is called. */
static bool check_misspellings(const Reader *reader)
{
    for (size_t i = 0; i < reader->misspellings.count; i++) {
        const Misspelling *misspelling = &reader->misspellings.at[i];
        if (misspelling->place < reader->record.fields.count && reader->record.fields.at[misspelling->place].length)
            return FAIL(reader->row.error, ULTRA_INVALID, "%s line %u: %s", reader->row.file, reader->header_line,
                        misspelling->complaint);
    }
    return true;
}

static bool read_header(Reader *reader, const KnownColumns *known)
{
    if (!next_record(reader))
        return false;
    reader->header_width = reader->record.fields.count;
    reader->header_line = reader->row.line;
    if (!check_headings(reader, known))
        return false;
    for (size_t column = 0; column < MAX_COLUMNS; column++) {
        const char *name = reader->table->columns[column];
        reader->places[column] = SIZE_MAX;
        for (size_t place = 0; name && place < reader->header_width; place++) {
            if (!heading_names(reader->record.fields.at[place].text, name))
                continue;
            if (reader->places[column] != SIZE_MAX)
                return ROW_FAIL(&reader->row, ULTRA_INVALID, "two columns are called %s", name);
            reader->places[column] = place;
        }
        if (reader->places[column] != SIZE_MAX)
            continue;
        if (column < reader->table->required_columns)
            return ROW_FAIL(&reader->row, ULTRA_INVALID, "the header has no column %s", name);
        reader->row.absent_columns |= 1U << column;
    }
    return true;
}

static bool make_utf8(Reader *reader, size_t column)
{
    Row *row = &reader->row;
    if (g_utf8_validate(row->fields[column], -1, NULL))
        return true;
    char *text = encoding_repair(row->fields[column]);
    if (!text)
        return ROW_FAIL(row, ULTRA_INVALID,
                        "%s is neither UTF-8 nor Windows-1252; convert the file with iconv -f ITS_ENCODING -t UTF-8",
                        row->columns[column]);
    g_ptr_array_add(reader->repaired, text);
    row->fields[column] = text;
    ROW_WARN(row, "text_not_utf8", "%s is not UTF-8, and was read as \"%s\"", row->columns[column], text);
    return true;
}

static bool pick_fields(Reader *reader)
{
    const CsvRecord *record = &reader->record;
    Row *row = &reader->row;
    for (size_t place = reader->header_width; place < record->fields.count; place++)
        if (record->fields.at[place].length)
            return ROW_FAIL(row, ULTRA_INVALID,
                            "it has %zu fields and the header has %zu; put quotes around a field with '%c' in it",
                            record->fields.count, reader->header_width, reader->delimiter);
    if (reader->repaired->len)
        g_ptr_array_set_size(reader->repaired, 0);
    for (size_t column = 0; column < MAX_COLUMNS && row->columns[column]; column++) {
        size_t place = reader->places[column];
        row->fields[column] = place < record->fields.count ? record->fields.at[place].text : "";
        if (place < record->fields.count && record->fields.at[place].length > MAX_FIELD_BYTES)
            return ROW_FAIL(row, ULTRA_TOO_LARGE, "%s is longer than the limit of %d bytes for a field",
                            row->columns[column], MAX_FIELD_BYTES);
        if (!record->is_ascii && !make_utf8(reader, column))
            return false;
    }
    return true;
}

static bool read_row(Reader *reader, const Reading *reading)
{
    if (!check_misspellings(reader))
        return false;
    if (pick_fields(reader))
        return reader->table->read_row(reading->context, &reader->row);
    if (reading->bad_row_code)
        ROW_WARN(&reader->row, reading->bad_row_code, "%s", reading->error->message);
    return reading->bad_row_code != NULL;
}

static bool read_rows(Reader *reader, const Reading *reading)
{
    while (fill(reader)) {
        if (reader->cursor == reader->end)
            return true;
        if (!next_record(reader))
            return false;
        if (!reader->record.is_empty && !read_row(reader, reading))
            return false;
    }
    return false;
}

bool table_read_stream(const Table *table, Stream *stream, const Reading *reading)
{
    Reader *reader = g_new(Reader, 1);
    memset(reader, 0, offsetof(Reader, decoder.raw));
    reader->table = table;
    reader->row =
        (Row){.file = reading->file, .columns = table->columns, .report = reading->report, .error = reading->error};
    reader->repaired = g_ptr_array_new_with_free_func(g_free);
    reader->next_line = 1;
    reader->cursor = reader->end = reader->buffer;
    reader->decoder.stream = stream;
    bool done = find_header(reader) &&
                (!reader->delimiter || (read_header(reader, reading->known) && read_rows(reader, reading)));
    decoder_fini(&reader->decoder);
    g_ptr_array_unref(reader->repaired);
    ARRAY_FREE(reader->record.fields);
    for (size_t i = 0; i < reader->misspellings.count; i++)
        g_free(reader->misspellings.at[i].complaint);
    ARRAY_FREE(reader->misspellings);
    g_free(reader);
    return done;
}

/* Counts the lines with text that end after text[0]. It has no branch, so that the compiler makes vectors of it. */
static uint32_t count_lines(const char *text, size_t count)
{
    uint32_t lines = 0;
    for (size_t i = 0; i < count; i++)
        lines += (uint32_t)((text[i] != '\n') & (text[i] != '\r') & ((text[i + 1] == '\n') | (text[i + 1] == '\r')));
    return lines;
}

/* A table with room for too many lines is read twice, so that it is refused before any row takes memory. */
static bool check_length(const Source *source, const char *name, Error *error)
{
    g_autoptr(Stream) stream = source_stream(source, name, error);
    if (!stream || stream_bytes_left(stream) / strlen("x\n") <= MAX_TABLE_LINES)
        return stream != NULL;
    Decoder decoder = {.stream = stream};
    char text[1 + DECODED_BYTES] = "\n"; /* first comes the last byte of the piece before */
    size_t lines = 0;
    for (size_t count; lines <= MAX_TABLE_LINES && !decoder.ended; text[0] = text[count]) {
        if (!decoder_read(&decoder, text + 1, &count, error)) {
            decoder_fini(&decoder);
            return false;
        }
        lines += count_lines(text, count);
    }
    decoder_fini(&decoder);
    return lines <= MAX_TABLE_LINES ||
           FAIL(error, ULTRA_TOO_LARGE, "it is past the limit of %d lines for a table", MAX_TABLE_LINES);
}

bool table_read(const Table *table, const Source *source, const Reading *reading)
{
    if (table->is_optional && !source_has(source, table->name) && !source_namesake(source, table->name))
        return true;
    if (!check_length(source, table->name, reading->error))
        return FAIL_IN(reading->error, "%s", reading->file);
    g_autoptr(Stream) stream = source_stream(source, table->name, reading->error);
    return stream ? table_read_stream(table, stream, reading) : FAIL_IN(reading->error, "%s", reading->file);
}
