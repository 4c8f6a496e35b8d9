#include "base/sort.h"

#include <glib.h>

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };

static void sort_by_digit(const uint64_t *keys, int shift, const uint32_t *from, uint32_t *to, size_t count)
{
    uint32_t next[DIGITS + 1] = {0};
    for (size_t i = 0; i < count; i++)
        next[(keys[i] >> shift) % DIGITS + 1]++;
    for (size_t digit = 1; digit < DIGITS; digit++)
        next[digit] += next[digit - 1];
    for (size_t i = 0; i < count; i++)
        to[next[(keys[from[i]] >> shift) % DIGITS]++] = from[i];
}

uint32_t *order_by_key(const uint64_t *keys, size_t count)
{
    uint32_t *order = g_new(uint32_t, count + 1);
    g_autofree uint32_t *spare = g_new0(uint32_t, count + 1);
    uint64_t varying_bits = 0;
    for (size_t i = 0; i < count; i++) {
        order[i] = (uint32_t)i;
        varying_bits |= keys[i] ^ keys[0];
    }
    for (int shift = 0; shift < 64; shift += DIGIT_BITS) {
        if ((varying_bits >> shift) % DIGITS == 0)
            continue;
        sort_by_digit(keys, shift, order, spare, count);
        uint32_t *sorted = spare;
        spare = order;
        order = sorted;
    }
    return order;
}
