/* One line to stderr for each event, as text or as a JSON object. Any thread may log.
 * Control characters and broken UTF-8 never reach the output, so input cannot forge a line. */
#pragma once

#include "base/error.h"

typedef enum { LOG_DEBUG, LOG_INFO, LOG_WARNING, LOG_ERROR } LogLevel;

typedef struct {
    const char *key; /* NULL ends a list */
    const char *value;
} LogField;

/* Takes the words of --log-format and --log-level. Call it before threads start. The default is text and info. */
bool log_configure(const char *format, const char *level, Error *error);
const char *log_format_name(void);

/* `fields` may be NULL. For example: log_write(LOG_INFO, LOG_FIELDS({"region", name}), "serving a snapshot"). */
void log_write(LogLevel level, const LogField *fields, const char *format, ...) __attribute__((format(printf, 3, 4)));

#define LOG_FIELDS(...) ((const LogField[]){__VA_ARGS__, {0}})
#define log_debug(...) log_write(LOG_DEBUG, NULL, __VA_ARGS__)
#define log_info(...) log_write(LOG_INFO, NULL, __VA_ARGS__)
#define log_warning(...) log_write(LOG_WARNING, NULL, __VA_ARGS__)
#define log_error(...) log_write(LOG_ERROR, NULL, __VA_ARGS__)
