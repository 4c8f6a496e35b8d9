/* The limits on timetable input. docs/limits.md states them. */
#pragma once

#include <stdint.h>

#define MAX_FILE_BYTES (UINT64_C(8) << 30) /* unpacked */

enum {
    MAX_PACKING_RATIO = 200, /* for files past SMALL_FILE_BYTES; real feeds stay under 50 */
    SMALL_FILE_BYTES = 16 << 20,
    MAX_TABLE_LINES = 100000000, /* that are not empty */
    MAX_LINE_BYTES = 256 << 10,
    MAX_FIELD_BYTES = 1024, /* in the columns that are read */
    MAX_TEXT_MIB = 768,
    MAX_TEXT_BYTES = MAX_TEXT_MIB << 20,
    BYTES_PER_ID = 100, /* counted as text, for the row that the id names */
    MAX_LANGUAGES = 64, /* for one stop id, or one name */
    MAX_TIME_HOURS = 720,
    MAX_RUNS_PER_TRIP = 10000,
    MAX_EVENTS_PER_DAY = 100000000,
    MAX_DAYS = 400,
};
