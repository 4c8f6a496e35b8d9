#include "base/error.h"

#include <glib.h>
#include <stdarg.h>

static void set_message(Error *error, const char *text)
{
    g_strlcpy(error->message, text, sizeof error->message);
    const char *invalid;
    while (!g_utf8_validate(error->message, -1, &invalid))
        error->message[invalid - error->message] = '?';
}

void error_set(Error *error, UltraStatus status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    error->status = status;
    set_message(error, text);
}

void error_prefix(Error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *place = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *text = g_strconcat(place, ": ", error->message, NULL);
    set_message(error, text);
}
