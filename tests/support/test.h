/* cmocka, the headers that it needs first, and assertions about errors. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/error.h"

/* Fails the test with the error's message unless the call returned true. */
void assert_succeeded(bool succeeded, const Error *error);

/* Fails the test unless the call returned false with a message that holds `words`. */
void assert_failed_with(bool succeeded, const Error *error, const char *words);
