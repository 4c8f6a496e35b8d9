#include "base/polyline.h"

enum { FIRST_DIGIT = '?', MORE_DIGITS = 32 };

static inline char *write_number(char *out, int32_t number)
{
    uint32_t bits = (uint32_t)number << 1 ^ (number < 0 ? UINT32_MAX : 0);
    for (; bits >= MORE_DIGITS * MORE_DIGITS; bits /= MORE_DIGITS)
        *out++ = (char)(FIRST_DIGIT + MORE_DIGITS + bits % MORE_DIGITS);
    /* Nearly all numbers have one digit or two, and a branch on which would often be mispredicted. */
    uint32_t has_two = bits >= MORE_DIGITS;
    out[0] = (char)(FIRST_DIGIT + has_two * MORE_DIGITS + bits % MORE_DIGITS);
    out[1] = (char)(FIRST_DIGIT + bits / MORE_DIGITS);
    return out + 1 + has_two;
}

void polyline_add_all(Polyline *line, const Point *points, size_t count)
{
    PolylineText *text = line->text;
    ARRAY_RESERVE(*text, text->count + count * POLYLINE_BYTES_PER_POINT);
    char *out = text->at + text->count;
    Point last = line->last;
    for (size_t i = 0; i < count; i++) {
        Point next = polyline_rounded(points[i]);
        if (next.lat == last.lat && next.lon == last.lon && (i > 0 || line->has_points))
            continue;
        out = write_number(write_number(out, next.lat - last.lat), next.lon - last.lon);
        last = next;
    }
    line->last = last;
    line->has_points |= count > 0;
    text->count = (size_t)(out - text->at);
}

void polyline_end(Polyline *line, size_t start)
{
    PolylineText *text = line->text;
    size_t numbers = 0;
    for (size_t i = start; i < text->count && numbers <= 2; i++)
        numbers += text->at[i] < FIRST_DIGIT + MORE_DIGITS;
    if (numbers == 2) {
        ARRAY_PUSH(*text, FIRST_DIGIT);
        ARRAY_PUSH(*text, FIRST_DIGIT);
    }
    ARRAY_PUSH(*text, '\0');
}

bool polyline_text_is_valid(const char *text, size_t length)
{
    bool valid = true;
    for (size_t i = 0; i < length; i++)
        valid &= (uint8_t)(text[i] - FIRST_DIGIT) < 2 * MORE_DIGITS;
    return valid;
}
