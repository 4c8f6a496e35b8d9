/* Reads a table as people save it, row by row: any common encoding, delimiter, line end, padding and header case,
 * with empty rows and a title above the header. Fields come out trimmed and as valid UTF-8. */
#pragma once

#include "base/report.h"
#include "import/text/headings.h"
#include "import/text/source.h"

enum { MAX_COLUMNS = 12 };

typedef struct {
    const char *file; /* as messages name it */
    uint32_t line;
    const char *const *columns;
    const char *fields[MAX_COLUMNS]; /* by column; empty if the file lacks it. They last until the next row. */
    uint32_t absent_columns;         /* a bit for each that the header lacks */
    Report *report;
    Error *error;
} Row;

typedef struct {
    const char *name;
    const char *columns[MAX_COLUMNS]; /* those that are read, the required ones first */
    size_t required_columns;
    bool is_optional; /* the file may be missing or empty */
    bool (*read_row)(void *context, const Row *row);
} Table;

/* One reading of a table. */
typedef struct {
    const char *file; /* as messages name it */
    void *context;
    Report *report;
    Error *error;
    const KnownColumns *known; /* if set, other headings are reported, and a misspelling that matters fails */
    const char *bad_row_code;  /* if set, a row whose fields cannot be read gets this warning and is left out */
} Reading;

bool table_read(const Table *table, const Source *source, const Reading *reading);
bool table_read_stream(const Table *table, Stream *stream, const Reading *reading);

/* Both name the row's file and line. */
#define ROW_FAIL(row, status, ...)                                                                                     \
    (error_set((row)->error, status, __VA_ARGS__), FAIL_IN((row)->error, "%s line %u", (row)->file, (row)->line))
#define ROW_WARN(row, code, ...) report_warn((row)->report, code, (row)->file, (row)->line, __VA_ARGS__)
