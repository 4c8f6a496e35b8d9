#include "base/hash.h"

#include <stdint.h>
#include <string.h>

static uint64_t mixed(uint64_t state, uint64_t word)
{
    state = (state ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    state = (state ^ state >> 32) * UINT64_C(0xd6e8feb86659fd93);
    return state ^ state >> 32;
}

static guint hash_of(const uint8_t *bytes, size_t length)
{
    uint64_t state = mixed(0, length), word;
    for (; length >= sizeof word; bytes += sizeof word, length -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        state = mixed(state, word);
    }
    for (word = 0; length; length--)
        word = word << 8 | *bytes++;
    return (guint)mixed(state, word);
}

guint hash_text(const void *text)
{
    return hash_of(text, strlen(text));
}

guint hash_bytes(const void *bytes)
{
    size_t length;
    const uint8_t *data = g_bytes_get_data((GBytes *)bytes, &length);
    return hash_of(data, length);
}
