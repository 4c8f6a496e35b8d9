#include "base/date.h"

#include <glib.h>
#include <string.h>

bool date_from_parts(int year, int month, int day, Date *date)
{
    if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31 ||
        !g_date_valid_dmy((GDateDay)day, (GDateMonth)month, (GDateYear)year))
        return false;
    GDate parts;
    g_date_clear(&parts, 1);
    g_date_set_dmy(&parts, (GDateDay)day, (GDateMonth)month, (GDateYear)year);
    *date = (Date)g_date_get_julian(&parts) - 1 + FIRST_DATE;
    return true;
}

/* -1 unless all are digits. */
static int read_digits(const char *text, int count)
{
    int number = 0;
    for (int i = 0; i < count; i++) {
        if (!g_ascii_isdigit(text[i]))
            return -1;
        number = number * 10 + text[i] - '0';
    }
    return number;
}

bool date_parse(const char *text, Date *date)
{
    size_t length = strlen(text);
    if (length == 8)
        return date_from_parts(read_digits(text, 4), read_digits(text + 4, 2), read_digits(text + 6, 2), date);
    return length == 10 && text[4] == '-' && text[7] == '-' &&
           date_from_parts(read_digits(text, 4), read_digits(text + 5, 2), read_digits(text + 8, 2), date);
}

DateText date_text(Date date)
{
    GDate parts;
    g_date_clear(&parts, 1);
    g_date_set_julian(&parts, (guint32)(CLAMP(date, FIRST_DATE, LAST_DATE) - FIRST_DATE + 1));
    DateText result;
    g_snprintf(result.text, sizeof result.text, "%04d-%02d-%02d", g_date_get_year(&parts), g_date_get_month(&parts),
               g_date_get_day(&parts));
    return result;
}

int date_weekday(Date date)
{
    enum { THURSDAY = 3 }; /* 1970-01-01 */
    return (date % 7 + 7 + THURSDAY) % 7;
}
