#include "base/report.h"

#include <inttypes.h>
#include <stdarg.h>

#include "base/text.h"

enum { MAX_EXAMPLE_BYTES = 400 };

struct Report {
    json_t *counts;   /* name -> number */
    json_t *warnings; /* code -> warning, in the order that they came up */
};

Report *report_new(void)
{
    Report *report = g_new(Report, 1);
    *report = (Report){.counts = json_object(), .warnings = json_object()};
    return report;
}

void report_free(Report *report)
{
    if (!report)
        return;
    json_decref(report->counts);
    json_decref(report->warnings);
    g_free(report);
}

static void add_to(json_t *object, const char *name, uint64_t amount)
{
    json_t *number = json_object_get(object, name);
    if (number)
        json_integer_set(number, json_integer_value(number) + (json_int_t)amount);
    else
        json_object_set_new(object, name, json_integer((json_int_t)amount));
}

static json_t *short_string(const char *text)
{
    g_autofree char *cut = g_strndup(text, MAX_EXAMPLE_BYTES);
    g_autofree char *valid = g_utf8_make_valid(cut, -1);
    return json_string(valid);
}

/* Returns the code's examples, or NULL if it needs no more. */
static json_t *count_case(Report *report, const char *code, size_t most_examples)
{
    if (!report)
        return NULL;
    json_t *warning = json_object_get(report->warnings, code);
    if (!warning) {
        warning = json_pack("{s:s, s:i, s:[]}", "code", code, "count", 0, "examples");
        json_object_set_new(report->warnings, code, warning);
    }
    add_to(warning, "count", 1);
    json_t *examples = json_object_get(warning, "examples");
    return json_array_size(examples) < most_examples ? examples : NULL;
}

static void add_example(json_t *examples, const char *file, uint32_t line, const char *format, va_list arguments)
{
    if (!examples)
        return;
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    json_array_append_new(examples, json_pack("{s:o, s:I, s:o}", "file", short_string(file ? file : ""), "line",
                                              (json_int_t)line, "message", short_string(message)));
}

void report_warn(Report *report, const char *code, const char *file, uint32_t line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_example(count_case(report, code, EXAMPLES_PER_WARNING), file, line, format, arguments);
    va_end(arguments);
}

void report_list(Report *report, const char *code, const char *file, uint32_t line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_example(count_case(report, code, MOST_LISTED_EXAMPLES), file, line, format, arguments);
    va_end(arguments);
}

void report_count(Report *report, const char *name, uint64_t amount)
{
    if (report)
        add_to(report->counts, name, amount);
}

uint64_t report_warnings_of(const Report *report, const char *code)
{
    return (uint64_t)json_integer_value(json_object_get(json_object_get(report->warnings, code), "count"));
}

uint64_t report_count_of(const Report *report, const char *name)
{
    return (uint64_t)json_integer_value(json_object_get(report->counts, name));
}

json_t *report_json(const Report *report)
{
    json_t *warnings = json_array();
    for (void *at = json_object_iter(report->warnings); at; at = json_object_iter_next(report->warnings, at))
        json_array_append_new(warnings, json_deep_copy(json_object_iter_value(at)));
    return json_pack("{s:o, s:o}", "counts", json_deep_copy(report->counts), "warnings", warnings);
}

static void describe_example(GString *text, const json_t *example)
{
    g_autofree char *file = text_printable(json_string_value(json_object_get(example, "file")));
    g_autofree char *message = text_printable(json_string_value(json_object_get(example, "message")));
    json_int_t line = json_integer_value(json_object_get(example, "line"));
    if (line)
        g_string_append_printf(text, "%s line %lld: ", file, line);
    else if (*file)
        g_string_append_printf(text, "%s: ", file);
    g_string_append(text, message);
}

char *report_summary(const Report *report)
{
    GString *text = g_string_new("");
    for (void *at = json_object_iter(report->warnings); at; at = json_object_iter_next(report->warnings, at)) {
        const char *code = json_object_iter_key(at);
        g_string_append_printf(text, "%8" PRIu64 " %s (", report_warnings_of(report, code), code);
        describe_example(text, json_array_get(json_object_get(json_object_iter_value(at), "examples"), 0));
        g_string_append(text, ")\n");
    }
    return g_string_free(text, FALSE);
}
