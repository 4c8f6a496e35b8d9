/* Zeroed arrays for g_autofree. clang's analyser does not know that attribute, and takes an array from g_new0 for a
 * leak. */
#pragma once

#include <stddef.h>

/* Never NULL, also for no items. */
#define SCRATCH_NEW(Type, count) ((Type *)scratch_new((count), sizeof(Type)))
void *scratch_new(size_t count, size_t item_size) __attribute__((returns_nonnull));
