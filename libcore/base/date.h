/* Calendar dates, in the years 1 to 9999. */
#pragma once

#include "base/types.h"

enum { SECONDS_PER_HOUR = 3600, SECONDS_PER_DAY = 86400 };
enum { FIRST_DATE = -719162, LAST_DATE = 2932896 };

/* Both are included. */
typedef struct {
    Date first, last;
} DateRange;

typedef struct {
    char text[11]; /* YYYY-MM-DD */
} DateText;

/* Takes YYYY-MM-DD or YYYYMMDD, and nothing around it. */
bool date_parse(const char *text, Date *date);
bool date_from_parts(int year, int month, int day, Date *date);

/* For `printf("%s", date_text(date).text)`. A date outside the years 1 to 9999 reads as the nearest within. */
DateText date_text(Date date);

/* 0 for Monday to 6 for Sunday. */
int date_weekday(Date date);
