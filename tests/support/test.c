#include "support/test.h"

#include <string.h>

void assert_succeeded(bool succeeded, const Error *error)
{
    if (!succeeded)
        fail_msg("unexpected error: %s", error->message);
}

void assert_failed_with(bool succeeded, const Error *error, const char *words)
{
    if (succeeded)
        fail_msg("expected an error with \"%s\"", words);
    if (!strstr(error->message, words))
        fail_msg("expected \"%s\" in: %s", words, error->message);
}
