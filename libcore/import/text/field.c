#include "import/text/field.h"

#include <math.h>
#include <string.h>

#include "base/date.h"
#include "import/limits.h"

#define PAST_32_BITS (INT64_C(1) << 40)

static bool is_not(const Row *row, size_t column, const char *what)
{
    return ROW_FAIL(row, ULTRA_INVALID, "%s \"%.80s\" is not %s", row->columns[column], row->fields[column], what);
}

bool row_has_values(const Row *row, size_t count)
{
    for (size_t column = 0; column < count; column++)
        if (!*row->fields[column])
            return row->absent_columns & 1U << column
                       ? ROW_FAIL(row, ULTRA_INVALID, "it needs a column %s, which the header lacks",
                                  row->columns[column])
                       : ROW_FAIL(row, ULTRA_INVALID, "%s is blank", row->columns[column]);
    return true;
}

static inline bool is_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

/* -1 if there is no digit. Numbers past 32 bits stay past them, without overflow. */
static inline int64_t take_digits(const char **text)
{
    int64_t number = is_digit(**text) ? 0 : -1;
    for (; is_digit(**text); ++*text)
        number = MIN(number * 10 + (**text - '0'), PAST_32_BITS);
    return number;
}

static inline bool take(const char **text, char byte)
{
    bool found = **text == byte;
    *text += found;
    return found;
}

/* -1 or 1. Word processors write a minus sign of their own. */
static inline int take_sign(const char **text)
{
    if (is_digit(**text) || take(text, '+'))
        return 1;
    if (g_str_has_prefix(*text, "\u2212")) {
        *text += strlen("\u2212");
        return -1;
    }
    return take(text, '-') ? -1 : 1;
}

/* "60.0" is 60, but "60.000" may as well be sixty thousand. */
static bool is_zero_fraction(const char *text)
{
    if (*text != '.' && *text != ',')
        return false;
    size_t zeros = strspn(text + 1, "0");
    return !text[1 + zeros] && zeros != 3;
}

/* -1 unless a field such as 1.8E+03 is whole. */
static int64_t scientific_size(const Row *row, size_t column)
{
    double number = 0;
    return field_number(row, column, &number) && number == trunc(number) ? (int64_t)fmin(fabs(number), PAST_32_BITS)
                                                                         : -1;
}

bool field_integer(const Row *row, size_t column, int32_t least, int32_t most, int32_t *value)
{
    const char *text = row->fields[column];
    if (!*text)
        return true;
    int sign = take_sign(&text);
    int64_t size = take_digits(&text);
    if (*text && strpbrk(text, "eE"))
        size = scientific_size(row, column);
    else if (*text && !is_zero_fraction(text))
        size = -1;
    if (size < 0)
        return is_not(row, column, "a whole number (digits only)");
    if (sign * size < least || sign * size > most)
        return ROW_FAIL(row, ULTRA_INVALID, "%s is %.80s, outside the limits of %d to %d", row->columns[column],
                        row->fields[column], least, most);
    *value = (int32_t)(sign * size);
    return true;
}

int32_t field_code_or(const Row *row, size_t column, int32_t most, int32_t blank)
{
    if (!*row->fields[column])
        return blank;
    Error unwanted;
    Row lenient = *row;
    lenient.error = &unwanted;
    int32_t code = blank;
    if (!field_integer(&lenient, column, 0, most, &code))
        ROW_WARN(row, "unknown_code", "%s \"%.80s\" is not known; it counts as blank", row->columns[column],
                 row->fields[column]);
    return code;
}

uint32_t field_code(const Row *row, size_t column, int32_t most)
{
    return (uint32_t)field_code_or(row, column, most, 0);
}

bool field_flag(const Row *row, size_t column, bool *value)
{
    const char *text = row->fields[column];
    int32_t number = *value;
    if (*text > '9' && (g_ascii_strcasecmp(text, "true") == 0 || g_ascii_strcasecmp(text, "false") == 0))
        number = g_ascii_tolower(*text) == 't';
    else if (!field_integer(row, column, 0, 1, &number))
        return false;
    *value = number;
    return true;
}

bool field_number(const Row *row, size_t column, double *value)
{
    const char *text = row->fields[column];
    if (!*text)
        return true;
    int sign = take_sign(&text);
    char digits[MAX_FIELD_BYTES], *end;
    g_strlcpy(digits, text, sizeof digits);
    g_strdelimit(digits, ",", '.');
    double size = g_ascii_strtod(digits, &end);
    if (end == digits || *end || !isfinite(size) || !(is_digit(*digits) || *digits == '.') || strpbrk(digits, "xX"))
        return is_not(row, column, "a number");
    *value = sign * size;
    return true;
}

bool field_point(const Row *row, size_t column, Point *point)
{
    double lat = 0, lon = 0;
    if (!field_number(row, column, &lat) || !field_number(row, column + 1, &lon))
        return false;
    if (fabs(lat) > 90)
        return is_not(row, column, "a latitude (-90 to 90)");
    if (fabs(lon) > 180)
        return is_not(row, column + 1, "a longitude (-180 to 180)");
    if (*row->fields[column] && *row->fields[column + 1])
        *point = (Point){(int32_t)lround(lat * UNITS_PER_DEGREE), (int32_t)lround(lon * UNITS_PER_DEGREE)};
    return true;
}

bool field_time(const Row *row, size_t column, Seconds *time)
{
    const char *text = row->fields[column];
    if (!*text)
        return true;
    int64_t hours = take_digits(&text);
    int64_t minutes = take(&text, ':') ? take_digits(&text) : -1;
    int64_t seconds = take(&text, ':') ? take_digits(&text) : 0;
    if (take(&text, '.'))
        text += strspn(text, "0");
    if (*text || hours < 0 || minutes < 0 || minutes > 59 || seconds < 0 || seconds > 59)
        return is_not(row, column, "a time (HH:MM:SS)");
    if (hours >= MAX_TIME_HOURS)
        return ROW_FAIL(row, ULTRA_TOO_LARGE, "%s %.80s is past the limit of %d hours for a time", row->columns[column],
                        row->fields[column], MAX_TIME_HOURS);
    *time = (Seconds)(hours * SECONDS_PER_HOUR + minutes * 60 + seconds);
    return true;
}

bool field_date(const Row *row, size_t column, Date *date)
{
    const char *text = row->fields[column];
    if (!*text || date_parse(text, date))
        return true;
    /* With fewer digits, a spreadsheet's 2.0210329E+07 may have been rounded to another date. */
    bool is_scientific = g_pattern_match_simple("?.???????E+07", text);
    int64_t year = take_digits(&text), number = is_scientific ? scientific_size(row, column) : year;
    if ((is_scientific || (text == row->fields[column] + strlen("YYYYMMDD") && is_zero_fraction(text))) &&
        date_from_parts((int)(number / 10000), (int)(number / 100 % 100), (int)(number % 100), date))
        return true;
    int64_t month = take(&text, '-') || take(&text, '/') ? take_digits(&text) : -1;
    int64_t day = take(&text, '-') || take(&text, '/') ? take_digits(&text) : -1;
    bool is_midnight = !*text || ((*text == ' ' || *text == 'T') && !text[1 + strspn(text + 1, "0:")]);
    return (is_midnight && year >= 1000 && year <= 9999 && month <= 12 && day <= 31 &&
            date_from_parts((int)year, (int)month, (int)day, date)) ||
           is_not(row, column, "a date (YYYYMMDD or YYYY-MM-DD)");
}
