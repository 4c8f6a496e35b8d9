/* Times can be ruined while every count holds: a 12-hour clock empties the afternoon, and a column that is filled
 * down leaves rides that take no time. Too few sample journeys get worse by either. */
#include <inttypes.h>

#include "common/store/gates/comparison.h"

enum { HOURS = 24, LEAST_EMPTIED_HOURS = 4, EMPTIED_PERCENT = 90, HASTE_PERCENT = 75 };

typedef struct {
    FeedView view;
    uint64_t by_hour[HOURS], events, riding_seconds;
} Times;

static void add_route(void *context, const SnapshotDay *day, const Route *route, G_GNUC_UNUSED uint32_t trips)
{
    Times *times = context;
    for (uint32_t t = 0; t < route->trip_count; t++) {
        DayTrip trip = day->day.trips.at[route->first_trip + t];
        if (trip.service_day != 0 || !view_holds(times->view, times->view.snapshot->catalog.trips.at[trip.trip].feed))
            continue;
        Seconds previous = day->timetable.departures.at[route_event(route, t, 0)];
        for (uint32_t position = 0; position < route->stop_count; position++) {
            Seconds departure = day->timetable.departures.at[route_event(route, t, position)];
            times->by_hour[MAX(departure, 0) / SECONDS_PER_HOUR % HOURS]++;
            times->riding_seconds += (uint64_t)MAX(departure - previous, 0);
            previous = departure;
        }
        times->events += route->stop_count;
    }
}

static Times times_on(FeedView view, Date date)
{
    Times times = {.view = view};
    visit_routes(view, date, add_route, &times);
    return times;
}

/* The hours on either side count too, so that a sparse timetable may shift. */
static bool has_emptied_hours(const Comparison *comparison, Date date, const Times *had, const Times *kept)
{
    int hours = 0;
    uint64_t events = 0;
    for (int h = 0; h < HOURS; h++) {
        uint64_t near = kept->by_hour[(h + HOURS - 1) % HOURS] + kept->by_hour[h] + kept->by_hour[(h + 1) % HOURS];
        if (loses_more((double)had->by_hour[h], (double)near, EMPTIED_PERCENT)) {
            hours++;
            events += had->by_hour[h];
        }
    }
    int percent = comparison->collapse_percent > COLLAPSE_PERCENT ? comparison->collapse_percent : CUT_PERCENT;
    if (hours < LEAST_EMPTIED_HOURS || !loses_more((double)had->events, (double)(had->events - events), percent))
        return false;
    add_fault(comparison->faults, "hours_lost",
              "on %s, %s has next to no service in %d hours of the day that had %" PRIu64 "%% of its stop events",
              date_text(date).text, comparison->subject, hours, events * 100 / had->events);
    return true;
}

static bool has_lost_riding_time(const Comparison *comparison, Date date, const Times *had, const Times *kept)
{
    int percent = MAX(HASTE_PERCENT, comparison->collapse_percent);
    if (!loses_more((double)had->riding_seconds, (double)kept->riding_seconds, percent))
        return false;
    add_fault(comparison->faults, "riding_time_lost",
              "on %s, the trips of %s take %" PRIu64 " minutes in all, in place of %" PRIu64, date_text(date).text,
              comparison->subject, kept->riding_seconds / 60, had->riding_seconds / 60);
    return true;
}

void check_times(const Comparison *comparison)
{
    bool lost_hours = false, lost_time = false;
    for (size_t i = 0; i < comparison->dates.count; i++) {
        DatePair dates = comparison->dates.at[i];
        Times had = times_on(comparison->before, dates.before), kept = times_on(comparison->after, dates.after);
        if (loses_more((double)had.events, (double)kept.events, COLLAPSE_PERCENT))
            continue; /* that is for the gates that count */
        lost_hours = lost_hours || has_emptied_hours(comparison, dates.after, &had, &kept);
        lost_time = lost_time || has_lost_riding_time(comparison, dates.after, &had, &kept);
    }
}
