/* printf takes longer over an answer's positions than the search takes to find it, so it gets only the odd ones. */
#include "common/json/numbers.h"

#include <math.h>

#include "base/point.h"

/* With the fewest digits of three tries that read back as the same number. */
static char *put_any_real(char *at, double value, bool is_float)
{
    static const char *const formats[2][3] = {{"%.15g", "%.16g", "%.17g"}, {"%.6g", "%.7g", "%.9g"}};
    if (!isfinite(value))
        return stpcpy(at, isnan(value) ? "\"NaN\"" : value < 0 ? "\"-Infinity\"" : "\"Infinity\"");
    for (size_t i = 0; i < G_N_ELEMENTS(*formats); i++) {
        double read = g_ascii_strtod(g_ascii_formatd(at, G_ASCII_DTOSTR_BUF_SIZE, formats[is_float][i], value), NULL);
        if (is_float ? (float)read == (float)value : read == value)
            break;
    }
    return at + strlen(at);
}

/* Nearly all are degrees with seven decimals. A division rounds as a reader of those digits does, so it tells. */
static char *put_double(char *at, double value)
{
    G_STATIC_ASSERT(UNITS_PER_DEGREE == 10000000);
    double size = fabs(value);
    int64_t units = size < 1e8 ? (int64_t)(size * UNITS_PER_DEGREE + 0.5) : 0;
    if ((double)units / UNITS_PER_DEGREE != size)
        return put_any_real(at, value, false);
    *at = '-';
    at = put_unsigned(at + (signbit(value) != 0), (uint64_t)units / UNITS_PER_DEGREE);
    *at++ = '.';
    at = put_digits(at, (uint64_t)units % UNITS_PER_DEGREE, 7);
    while (at[-1] == '0' && at[-2] != '.')
        at--;
    return at;
}

static char *put_quoted_integer(char *at, uint64_t bits, bool is_signed)
{
    *at++ = '"';
    at = is_signed ? put_signed(at, (int64_t)bits) : put_unsigned(at, bits);
    *at++ = '"';
    return at;
}

static inline uint64_t unzigzag(uint64_t bits)
{
    return bits >> 1 ^ -(bits & 1);
}

char *put_number(char *at, const ApiField *field, uint64_t bits)
{
    union {
        uint64_t bits;
        double as_double;
        float as_float;
    } real = {bits};
    switch (field->type) {
    case FIELD_TYPE(DOUBLE):
        return put_double(at, real.as_double);
    case FIELD_TYPE(FLOAT):
        return put_any_real(at, real.as_float, true);
    case FIELD_TYPE(BOOL):
        return bits ? stpcpy(at, "true") : stpcpy(at, "false");
    case FIELD_TYPE(UINT32):
    case FIELD_TYPE(FIXED32):
        return put_unsigned(at, (uint32_t)bits);
    case FIELD_TYPE(SINT32):
        return put_signed(at, (int32_t)unzigzag((uint32_t)bits));
    case FIELD_TYPE(SINT64):
        return put_quoted_integer(at, unzigzag(bits), true);
    case FIELD_TYPE(INT64):
    case FIELD_TYPE(SFIXED64):
        return put_quoted_integer(at, bits, true);
    case FIELD_TYPE(UINT64):
    case FIELD_TYPE(FIXED64):
        return put_quoted_integer(at, bits, false);
    default:
        return put_signed(at, (int32_t)bits);
    }
}
