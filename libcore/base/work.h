/* How a long computation may use the machine, and how it reports back. */
#pragma once

#include "base/types.h"

typedef struct {
    int threads; /* at least 1 */
    /* May be NULL. Called often, by one thread at a time. Returning false cancels the computation. */
    bool (*progress)(void *context, uint64_t done, uint64_t total);
    void *context;
} Work;
