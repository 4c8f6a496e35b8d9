/* Writes numbers as JSON has them. Each function returns the place after what it wrote. */
#pragma once

#include "common/json/api.h"

enum { MAX_NUMBER_BYTES = 48 };

static inline char *put_digits(char *at, uint64_t value, int count)
{
    for (int i = count; i-- > 0; value /= 10)
        at[i] = (char)('0' + value % 10);
    return at + count;
}

static inline char *put_unsigned(char *at, uint64_t value)
{
    int count = 1;
    for (uint64_t rest = value; rest >= 10; rest /= 10)
        count++;
    return put_digits(at, value, count);
}

static inline char *put_signed(char *at, int64_t value)
{
    *at = '-';
    return put_unsigned(at + (value < 0), value < 0 ? -(uint64_t)value : (uint64_t)value);
}

/* `bits` are the field's value on the wire. An enum is written as its number. */
char *put_number(char *at, const ApiField *field, uint64_t bits);
