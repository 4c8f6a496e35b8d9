/* A snapshot's days as one timetable. Their runs overlap, so time is cut into parts, and each is read from one day.
 *
 *   | before the first date | first date | ... | last date, and after |
 *     its arrive-by day       its own day        its own day
 *
 * A day has every run that can be boarded in its part. */
#pragma once

#include "snapshot/snapshot.h"

typedef struct {
    const Day *day;
    const Timetable *timetable;
    int64_t begin, end; /* Unix times; the end is not included */
} DayPart;

static inline int day_part_count(const UltraSnapshot *snapshot)
{
    return (int)snapshot->days.count + 1;
}

DayPart day_part_at(const UltraSnapshot *snapshot, int index);

/* Whether live data has changed its trips. */
static inline bool day_part_is_live(const UltraSnapshot *snapshot, int index)
{
    return (index ? &snapshot->days.at[index - 1] : snapshot->arrive_by_days.at)->is_live;
}

/* Any time has one. */
int day_part_index(const UltraSnapshot *snapshot, int64_t time);

/* Fails with ULTRA_OUT_OF_RANGE for a time that is not on the snapshot's dates, nor among their trips. */
bool day_parts_check_time(const UltraSnapshot *snapshot, int64_t time, Error *error);

/* Whether every run that leaves a stop at this time is in the snapshot. */
bool day_parts_are_whole_at(const UltraSnapshot *snapshot, int64_t time);
