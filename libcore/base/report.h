/* What an import did that the operator should know: warnings by kind, and named counts.
 * A report belongs to one thread. Where a function adds to a report, NULL is allowed and ignores it. */
#pragma once

#include <glib.h>
#include <jansson.h>

#include "base/types.h"

enum { EXAMPLES_PER_WARNING = 5, MOST_LISTED_EXAMPLES = 200 };

typedef struct Report Report;

Report *report_new(void);
void report_free(Report *report);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Report, report_free)

/* Counts one case of `code`, such as "stop_not_linked", and keeps the first few as examples.
 * `file` may be NULL and `line` 0. */
void report_warn(Report *report, const char *code, const char *file, uint32_t line, const char *format, ...)
    __attribute__((format(printf, 5, 6)));

/* The same for a code whose every case needs a look. It keeps up to MOST_LISTED_EXAMPLES. */
void report_list(Report *report, const char *code, const char *file, uint32_t line, const char *format, ...)
    __attribute__((format(printf, 5, 6)));

/* Adds to a named count, which starts at 0. */
void report_count(Report *report, const char *name, uint64_t amount);

/* 0 for a code or a name that never came up. */
uint64_t report_warnings_of(const Report *report, const char *code);
uint64_t report_count_of(const Report *report, const char *name);

/* A new object: {"counts": {name: n}, "warnings": [{"code", "count", "examples": [{"file", "line", "message"}]}]}. */
json_t *report_json(const Report *report);

/* A line for each code, with its count and first example; safe to print to a terminal. Free it with g_free. */
char *report_summary(const Report *report);
