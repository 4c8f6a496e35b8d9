/* Splits decoded text into records and fields, in place. */
#pragma once

#include "base/array.h"

typedef struct {
    char *text; /* trimmed, unquoted and ended with a NUL */
    size_t length;
} CsvField;

typedef struct {
    ARRAY(CsvField) fields;
    uint32_t line_count; /* more than 1 if quoted fields hold line ends */
    bool is_ascii, is_empty;
} CsvRecord;

typedef enum { CSV_OK, CSV_OPEN_QUOTE, CSV_NUL } CsvResult;

/* Splits the record at `*cursor`, and moves the cursor past its line end. `*end` must be a NUL. */
CsvResult csv_split(CsvRecord *record, char **cursor, const char *end, char delimiter);
