/* Typed arrays that know their length. Like the rest of GLib, they abort when memory runs out. */
#pragma once

#include <glib.h>
#include <stdlib.h>

#include "base/types.h"

/* A zeroed array is empty. `capacity` is 0 when `at` points into a mapped file. */
#define ARRAY(Type)                                                                                                    \
    struct {                                                                                                           \
        Type *at; /* NOLINT(bugprone-macro-parentheses): a type cannot be bracketed */                                 \
        size_t count, capacity;                                                                                        \
    }

/* Makes room for `wanted` items in all, and keeps the count. */
#define ARRAY_RESERVE(array, wanted)                                                                                   \
    ((array).at = array_grown((array).at, &(array).capacity, (wanted), sizeof *(array).at))

/* Sets the count. Items past the old count are zeroed. */
#define ARRAY_RESIZE(array, wanted)                                                                                    \
    ((array).at = array_resized((array).at, &(array).count, &(array).capacity, (wanted), sizeof *(array).at))

#define ARRAY_PUSH(array, ...)                                                                                         \
    do {                                                                                                               \
        if ((array).count >= (array).capacity)                                                                         \
            ARRAY_RESERVE(array, (array).count + 1);                                                                   \
        (array).at[(array).count] = (__VA_ARGS__);                                                                     \
        (array).count++;                                                                                               \
    } while (0)

#define ARRAY_SORT(array, compare)                                                                                     \
    ((array).count ? qsort((array).at, (array).count, sizeof *(array).at, compare) : (void)0)

/* Sorts, and keeps one of each run of equal items. */
#define ARRAY_SORT_DISTINCT(array, compare)                                                                            \
    ((array).count = sort_distinct((array).at, (array).count, sizeof *(array).at, compare))

#define ARRAY_FREE(array) (g_free((array).at), (array).at = NULL, (array).count = (array).capacity = 0)

#define ARRAY_BYTES(array) ((array).capacity * sizeof *(array).at)

/* -1, 0 or 1, for comparison functions. */
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

void *array_grown(void *items, size_t *capacity, size_t wanted, size_t item_size) __attribute__((returns_nonnull));
void *array_resized(void *items, size_t *count, size_t *capacity, size_t wanted, size_t item_size)
    __attribute__((returns_nonnull));

size_t sort_distinct(void *items, size_t count, size_t item_size, int (*compare)(const void *, const void *));

int compare_uint32(const void *one, const void *other);

/* Replaces each item by the sum of those up to it. */
void counts_to_offsets(uint32_t *counts, size_t length);

/* Whether `first` holds `rows` + 1 offsets that rise from 0 to `total`. */
bool offsets_are_valid(const uint32_t *first, size_t first_count, size_t rows, size_t total);
