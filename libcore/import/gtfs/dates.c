/* The dates that feeds cover, and how much runs on them. */
#include "base/date.h"
#include "import/gtfs/schedule.h"
#include "import/limits.h"

static void cover(DateRange *range, Date date)
{
    *range = (DateRange){MIN(range->first, date), MAX(range->last, date)};
}

/* Each scan of the weekly pattern ends within a week of the last date that an exception removes. */
static void cover_service(const Schedule *schedule, const Service *service, DateRange *range)
{
    for (uint32_t i = 0; i < service->exception_count; i++)
        if (schedule->exceptions.at[service->first_exception + i].runs)
            cover(range, schedule->exceptions.at[service->first_exception + i].date);
    if (!service->weekdays)
        return;
    Date first = service->range.first, last = service->range.last;
    while (first <= last && !service_runs_on(schedule, service, first))
        first++;
    while (first <= last && !service_runs_on(schedule, service, last))
        last--;
    if (first <= last) {
        cover(range, first);
        cover(range, last);
    }
}

DateRange schedule_dates(const Schedule *schedule, uint32_t feed, bool with_trips_only)
{
    DateRange range = {LAST_DATE, FIRST_DATE};
    for (size_t i = 0; i < schedule->services.count; i++)
        if (schedule->services.at[i].feed == feed && (schedule->services.at[i].runs || !with_trips_only))
            cover_service(schedule, &schedule->services.at[i], &range);
    return range;
}

uint64_t feed_trips_on(const Feed *feed, uint32_t feed_index, Date date)
{
    uint64_t runs = 0;
    for (size_t i = 0; i < feed->schedule->services.count; i++) {
        const Service *service = &feed->schedule->services.at[i];
        runs += service->feed == feed_index && service_runs_on(feed->schedule, service, date) ? service->runs : 0;
    }
    return runs;
}

FeedSize feed_size(const Feed *feed, Date from, uint32_t days)
{
    const Schedule *schedule = feed->schedule;
    FeedSize size = {.busiest = from};
    for (Date date = from; date < from + (Date)days; date++) {
        uint64_t events = 0;
        for (size_t i = 0; i < schedule->services.count; i++) {
            const Service *service = &schedule->services.at[i];
            if (service_runs_on(schedule, service, date)) {
                events += service->events;
                size.runs += service->runs;
            }
        }
        if (events > size.most_events)
            size = (FeedSize){events, date, size.runs};
    }
    return size;
}

static char *describe(const Feed *feed, size_t index)
{
    const char *name = catalog_text(&feed->catalog, feed->catalog.feeds.at[index]);
    return g_strdup_printf("%s%s covers %s to %s", *name ? "feed " : "the feed", name,
                           date_text(feed->dates.at[index].first).text, date_text(feed->dates.at[index].last).text);
}

static bool has_trips_between(const Feed *feed, uint32_t feed_index, Date from, Date until)
{
    for (Date date = from; date <= until; date++)
        if (feed_trips_on(feed, feed_index, date))
            return true;
    return false;
}

bool feed_check_dates(const Feed *feed, Date from, uint32_t days, Report *report, Error *error)
{
    if (days < 1 || days > MAX_DAYS)
        return FAIL(error, ULTRA_TOO_LARGE, "%u days are outside the limits of 1 to %d days", days, MAX_DAYS);
    Date until = from + (Date)days - 1;
    g_autoptr(GString) ranges = g_string_new("");
    bool is_covered = false;
    for (size_t i = 0; i < feed->dates.count; i++) {
        DateRange range = feed->dates.at[i];
        g_autofree char *covers = describe(feed, i);
        g_string_append_printf(ranges, "%s%s", i ? "; " : "", covers);
        bool overlaps = range.first <= until && range.last >= from;
        is_covered |= overlaps;
        if (overlaps && !has_trips_between(feed, (uint32_t)i, from, until))
            report_warn(report, "feed_idle", NULL, 0, "%s, but runs no trip from %s to %s", covers,
                        date_text(from).text, date_text(until).text);
        if (range.first > from)
            report_warn(report, "feed_starts_later", NULL, 0, "%s, so its trips are missing before then", covers);
        if (range.last < until)
            report_warn(report, range.last < from ? "feed_expired" : "feed_ends_sooner", NULL, 0,
                        "%s, so its trips are missing after then", covers);
    }
    if (!is_covered)
        return FAIL(error, ULTRA_OUT_OF_RANGE, "nothing runs from %s to %s: %s", date_text(from).text,
                    date_text(until).text, ranges->str);
    FeedSize size = feed_size(feed, from, days);
    return size.most_events <= MAX_EVENTS_PER_DAY ||
           FAIL(error, ULTRA_TOO_LARGE, "%s is past the limit of %d stop events in a day, with frequencies expanded",
                date_text(size.busiest).text, MAX_EVENTS_PER_DAY);
}
