#include "timetable/day.h"

#include "base/date.h"

const Schema day_schema = SCHEMA(VALUE_FIELD(Day, midnight), VALUE_FIELD(Day, date), ARRAY_FIELD(Day, trips),
                                 ARRAY_FIELD(Day, continuations));

_Static_assert(sizeof(DayTrip) == 8, "stored items have no padding");

static int compare_continuations(const void *one, const void *other)
{
    const Continuation *a = one, *b = other;
    return a->from != b->from ? COMPARE(a->from, b->from) : COMPARE(a->to, b->to);
}

void day_reorder(Day *day, const uint32_t *sources)
{
    g_autofree DayTrip *listed = g_memdup2(day->trips.at, day->trips.count * sizeof(DayTrip));
    for (TripId trip = 0; trip < day->trips.count; trip++)
        day->trips.at[trip] = listed[sources[trip]];
}

static bool trip_fits(const DayTrip *trip, const Catalog *catalog, const Route *route)
{
    return trip->trip < catalog->trips.count && (size_t)catalog->trips.at[trip->trip].call_count +
                                                        !!(trip->seats & STARTS_AT_SEAT) +
                                                        !!(trip->seats & ENDS_AT_SEAT) ==
                                                    route->stop_count;
}

bool day_check(const Day *day, const Catalog *catalog, const Timetable *timetable, Error *error)
{
    int64_t utc_midnight = (int64_t)day->date * SECONDS_PER_DAY;
    if (day->date < FIRST_DATE || day->date > LAST_DATE || day->midnight < utc_midnight - SECONDS_PER_DAY ||
        day->midnight > utc_midnight + SECONDS_PER_DAY)
        return FAIL(error, ULTRA_CORRUPT, "a day's date and midnight do not agree");
    bool fits = day->trips.count == timetable->trip_count;
    for (size_t i = 0; fits && i < timetable->routes.count; i++) {
        const Route *route = &timetable->routes.at[i];
        for (uint32_t trip = 0; trip < route->trip_count; trip++)
            fits &= trip_fits(&day->trips.at[route->first_trip + trip], catalog, route);
    }
    return fits || FAIL(error, ULTRA_CORRUPT, "the trips of %s do not fit its timetable", date_text(day->date).text);
}

static uint32_t last_call(const Day *day, const Catalog *catalog, TripId trip)
{
    return catalog->trips.at[day->trips.at[trip].trip].call_count - 1;
}

uint32_t day_call(const Day *day, const Catalog *catalog, TripPosition at)
{
    uint32_t call = at.position - (at.position > 0 && (day->trips.at[at.trip].seats & STARTS_AT_SEAT));
    return MIN(call, last_call(day, catalog, at.trip));
}

bool day_stays_on_board(const Day *day, const Catalog *catalog, TripPosition alight, TripPosition board)
{
    Continuation wanted = {alight.trip, board.trip};
    return day->continuations.count && day_call(day, catalog, alight) == last_call(day, catalog, alight.trip) &&
           day_call(day, catalog, board) == 0 &&
           bsearch(&wanted, day->continuations.at, day->continuations.count, sizeof wanted, compare_continuations);
}
