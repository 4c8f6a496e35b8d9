/* Errors are returned, never printed: a message says what went wrong, where, and what to do. */
#pragma once

#include "ultra/ultra.h"

typedef UltraError Error;

/* The message is cut to fit and made valid UTF-8. */
void error_set(Error *error, UltraStatus status, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Puts "<place>: " before the message. */
void error_prefix(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* For `return FAIL(...)`. As macros, they let the compiler and the analyser see the false. */
#define FAIL(...) (error_set(__VA_ARGS__), false)
#define FAIL_IN(...) (error_prefix(__VA_ARGS__), false)
