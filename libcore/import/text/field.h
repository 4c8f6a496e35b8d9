/* The values in a row's fields. A blank field leaves the result as it was, so that it can hold a default. A bad one
 * fails with the file, line, column and value. */
#pragma once

#include "base/point.h"
#include "import/text/table.h"

/* Fails if one of the row's first `count` columns is blank. */
bool row_has_values(const Row *row, size_t count);

bool field_integer(const Row *row, size_t column, int32_t least, int32_t most, int32_t *value);

/* One of a list of codes from 0 to `most`. It is 0 if the field is blank, or with a warning if it holds anything else.
 */
uint32_t field_code(const Row *row, size_t column, int32_t most);

/* The same, for a list in which blank is not 0. */
int32_t field_code_or(const Row *row, size_t column, int32_t most, int32_t blank);

/* 0 or 1, or a spreadsheet's FALSE or TRUE. */
bool field_flag(const Row *row, size_t column, bool *value);

/* Finite, with a decimal point or comma. */
bool field_number(const Row *row, size_t column, double *value);

/* Takes the latitude from `column` and the longitude from the next. Blank if either is. */
bool field_point(const Row *row, size_t column, Point *point);

/* H:MM:SS or H:MM, which may be past 24:00. */
bool field_time(const Row *row, size_t column, Seconds *time);

/* YYYYMMDD, or year, month and day with dashes or slashes. */
bool field_date(const Row *row, size_t column, Date *date);
