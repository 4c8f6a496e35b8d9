#include "stops/day_part.h"

#include "live/lookup.h"

DayPart day_part_at(const UltraSnapshot *snapshot, int index)
{
    if (index == 0) {
        const SnapshotDay *first = &snapshot->arrive_by_days.at[0];
        return (DayPart){&first->day, &first->timetable, INT64_MIN, first->day.midnight};
    }
    const SnapshotDay *day = &snapshot->days.at[index - 1];
    int64_t end = index + 1 < day_part_count(snapshot) ? day[1].day.midnight : INT64_MAX;
    return (DayPart){&day->day, day_whole_timetable(snapshot, (size_t)index - 1, DEPART_AT), day->day.midnight, end};
}

int day_part_index(const UltraSnapshot *snapshot, int64_t time)
{
    int index = 0;
    while (index + 1 < day_part_count(snapshot) && snapshot->days.at[index].day.midnight <= time)
        index++;
    return index;
}

bool day_parts_check_time(const UltraSnapshot *snapshot, int64_t time, Error *error)
{
    Date date = zone_date(snapshot->zone, time);
    if (date >= snapshot->first_date && date <= snapshot->last_date)
        return true;
    DayPart part = day_part_at(snapshot, day_part_index(snapshot, time));
    TimeSpan span = timetable_span(part.timetable);
    if (time >= part.day->midnight + span.first && time <= part.day->midnight + span.last)
        return true;
    return FAIL(error, ULTRA_OUT_OF_RANGE, "time: %s is outside the timetable, which covers %s to %s",
                date_text(date).text, date_text(snapshot->first_date).text, date_text(snapshot->last_date).text);
}

bool day_parts_are_whole_at(const UltraSnapshot *snapshot, int64_t time)
{
    int64_t horizon = snapshot->manifest ? snapshot->manifest->horizon_seconds : 0;
    return time >= snapshot->days.at[0].day.midnight - horizon &&
           time < zone_midnight(snapshot->zone, snapshot->last_date + 1) + horizon;
}
