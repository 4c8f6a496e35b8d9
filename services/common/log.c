/* Formats a whole line first and writes it with one call, so that threads' lines never mix. */
#include "common/log.h"

#include <errno.h>
#include <glib.h>
#include <jansson.h>
#include <stdio.h>

#include "base/text.h"

static const char *const level_names[] = {"debug", "info", "warning", "error"};
static LogLevel least_level = LOG_INFO;
static bool as_json;

bool log_configure(const char *format, const char *level, Error *error)
{
    if (!g_str_equal(format, "text") && !g_str_equal(format, "json"))
        return FAIL(error, ULTRA_INVALID, "--log-format: \"%s\" is neither text nor json", format);
    for (LogLevel named = LOG_DEBUG; named <= LOG_ERROR; named++) {
        if (g_str_equal(level, level_names[named])) {
            least_level = named;
            as_json = g_str_equal(format, "json");
            return true;
        }
    }
    return FAIL(error, ULTRA_INVALID, "--log-level: \"%s\" is not debug, info, warning or error", level);
}

const char *log_format_name(void)
{
    return as_json ? "json" : "text";
}

static void set_text(json_t *object, const char *key, const char *value)
{
    g_autofree char *valid = g_utf8_make_valid(value, -1);
    json_object_set_new(object, key, json_string(valid));
}

static void write_json(LogLevel level, const LogField *fields, const char *message)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree char *time = g_date_time_format(now, "%Y-%m-%dT%H:%M:%S.%fZ");
    json_auto_t *object = json_pack("{ssss}", "time", time, "level", level_names[level]);
    set_text(object, "message", message);
    for (const LogField *field = fields; field && field->key; field++)
        set_text(object, field->key, field->value);
    char *line = json_dumps(object, JSON_COMPACT | JSON_ENSURE_ASCII);
    fprintf(stderr, "%s\n", line);
    free(line);
}

static void write_text(LogLevel level, const LogField *fields, const char *message)
{
    g_autoptr(GString) line = g_string_new(NULL);
    if (level != LOG_INFO)
        g_string_printf(line, "%s: %s: ", program_invocation_short_name, level_names[level]);
    g_string_append(line, message);
    for (const LogField *field = fields; field && field->key; field++)
        g_string_append_printf(line, " %s=%s", field->key, field->value);
    g_autofree char *safe = text_printable(line->str);
    fprintf(stderr, "%s\n", safe);
}

void log_write(LogLevel level, const LogField *fields, const char *format, ...)
{
    if (level < least_level)
        return;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    (as_json ? write_json : write_text)(level, fields, message);
}
