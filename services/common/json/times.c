/* GLib's reader of ISO 8601 takes many more forms than these, and drops nanoseconds. */
#include "common/json/times.h"

#include <glib.h>

#include "base/date.h"

/* Ten thousand years, as duration.proto has it. */
static const int64_t MAX_DURATION_SECONDS = 315576000000;

/* In the pattern, 0 stands for a digit. Moves past the text that fits, and puts each run of digits in `numbers`. */
static bool scan(const char **text, const char *pattern, int *numbers)
{
    for (*numbers = 0; *pattern; pattern++, ++*text) {
        if (*pattern == '0' ? !g_ascii_isdigit(**text) : g_ascii_toupper(**text) != *pattern)
            return false;
        if (*pattern == '0')
            *numbers = *numbers * 10 + (**text - '0');
        else
            *++numbers = 0;
    }
    return true;
}

static bool scan_fraction(const char **text, int32_t *nanos)
{
    *nanos = 0;
    if (**text != '.')
        return true;
    int32_t unit = NANOS_IN_A_SECOND;
    for (++*text; g_ascii_isdigit(**text) && unit > 1; ++*text) {
        unit /= 10;
        *nanos += unit * (**text - '0');
    }
    return unit < NANOS_IN_A_SECOND;
}

static bool parse_offset(const char *text, int *seconds)
{
    *seconds = 0;
    char sign = *text++;
    if (g_ascii_toupper(sign) == 'Z')
        return !*text;
    int parts[2];
    if ((sign != '+' && sign != '-') || !scan(&text, "00:00", parts) || *text || parts[0] > 23 || parts[1] > 59)
        return false;
    *seconds = (sign == '-' ? -60 : 60) * (parts[0] * 60 + parts[1]);
    return true;
}

bool timestamp_parse(const char *text, ProtoTime *time)
{
    enum { YEAR, MONTH, DAY, HOUR, MINUTE, SECOND, PARTS };
    int parts[PARTS], offset;
    Date date;
    if (!scan(&text, "0000-00-00T00:00:00", parts) || !scan_fraction(&text, &time->nanos) ||
        !parse_offset(text, &offset) || !date_from_parts(parts[YEAR], parts[MONTH], parts[DAY], &date) ||
        parts[HOUR] > 23 || parts[MINUTE] > 59 || parts[SECOND] > 59)
        return false;
    time->seconds =
        (int64_t)date * SECONDS_PER_DAY + parts[HOUR] * SECONDS_PER_HOUR + parts[MINUTE] * 60 + parts[SECOND] - offset;
    return time->seconds >= (int64_t)FIRST_DATE * SECONDS_PER_DAY &&
           time->seconds < (int64_t)(LAST_DATE + 1) * SECONDS_PER_DAY;
}

bool duration_parse(const char *text, ProtoTime *time)
{
    bool is_negative = *text == '-';
    text += is_negative;
    if (!g_ascii_isdigit(*text))
        return false;
    for (time->seconds = 0; g_ascii_isdigit(*text) && time->seconds <= MAX_DURATION_SECONDS; text++)
        time->seconds = time->seconds * 10 + (*text - '0');
    if (time->seconds > MAX_DURATION_SECONDS || !scan_fraction(&text, &time->nanos) || !g_str_equal(text, "s"))
        return false;
    if (is_negative)
        *time = (ProtoTime){-time->seconds, -time->nanos};
    return true;
}
