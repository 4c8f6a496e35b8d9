#include "base/array.h"

#include <string.h>

void *array_grown(void *items, size_t *capacity, size_t wanted, size_t item_size)
{
    if (items && wanted <= *capacity)
        return items;
    *capacity = MAX(MAX(wanted, 4), *capacity + *capacity / 2);
    return g_realloc_n(items, *capacity, item_size);
}

void *array_resized(void *items, size_t *count, size_t *capacity, size_t wanted, size_t item_size)
{
    char *bytes = array_grown(items, capacity, wanted, item_size);
    if (wanted > *count)
        memset(bytes + *count * item_size, 0, (wanted - *count) * item_size);
    *count = wanted;
    return bytes;
}

bool offsets_are_valid(const uint32_t *first, size_t first_count, size_t rows, size_t total)
{
    if (first_count != rows + 1 || first[0] != 0 || first[rows] != total)
        return false;
    bool rising = true;
    for (size_t row = 0; row < rows; row++)
        rising &= first[row] <= first[row + 1];
    return rising;
}

size_t sort_distinct(void *items, size_t count, size_t item_size, int (*compare)(const void *, const void *))
{
    if (count == 0)
        return 0;
    qsort(items, count, item_size, compare);
    char *bytes = items;
    size_t kept = 1;
    for (size_t i = 1; i < count; i++)
        if (compare(bytes + (kept - 1) * item_size, bytes + i * item_size) != 0)
            memmove(bytes + kept++ * item_size, bytes + i * item_size, item_size);
    return kept;
}

int compare_uint32(const void *one, const void *other)
{
    return COMPARE(*(const uint32_t *)one, *(const uint32_t *)other);
}

void counts_to_offsets(uint32_t *counts, size_t length)
{
    for (size_t i = 1; i < length; i++)
        counts[i] += counts[i - 1];
}
