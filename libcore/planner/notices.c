#include "planner/notices.h"

#include "base/date.h"

typedef struct {
    char text[sizeof "YYYY-MM-DD to YYYY-MM-DD"];
} RangeText;

void notices_clear(Notices *notices)
{
    while (notices->count)
        g_free((char *)notices->at[--notices->count].message);
}

void notices_fini(Notices *notices)
{
    notices_clear(notices);
    ARRAY_FREE(*notices);
}

void notices_add(Notices *notices, UltraNoticeCode code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    ARRAY_PUSH(*notices, (UltraNotice){.code = code, .message = g_strdup_vprintf(format, arguments)});
    va_end(arguments);
}

static RangeText range_text(DateRange range)
{
    RangeText words;
    g_snprintf(words.text, sizeof words.text, "%s to %s", date_text(range.first).text, date_text(range.last).text);
    if (range.first == range.last)
        words.text[sizeof(DateText) - 1] = '\0';
    return words;
}

static bool has_trips(const UltraSnapshot *snapshot, size_t feed, Date date)
{
    return snapshot->manifest->days[date - snapshot->first_date]->feed_trips[feed] > 0;
}

/* The first is after the last if it has none. */
static DateRange dates_with_trips(const UltraSnapshot *snapshot, size_t feed)
{
    DateRange range = {snapshot->first_date, snapshot->last_date};
    while (range.first <= range.last && !has_trips(snapshot, feed, range.first))
        range.first++;
    while (range.first <= range.last && !has_trips(snapshot, feed, range.last))
        range.last--;
    return range;
}

/* A snapshot of format 1 lacks the feeds' own dates, but knows on which of its dates each has trips. */
static bool check_feed(Notices *notices, const UltraSnapshot *snapshot, size_t feed, DateRange asked)
{
    const Details *details = &snapshot->catalog.details;
    bool is_known = feed < details->feed_dates.count;
    DateRange dates = is_known ? details->feed_dates.at[feed] : dates_with_trips(snapshot, feed);
    if (dates.first <= asked.first && asked.last <= dates.last)
        return true;
    DateRange lacking = {asked.first < dates.first ? asked.first : MAX(asked.first, dates.last + 1),
                         asked.last > dates.last ? asked.last : MIN(asked.last, dates.first - 1)};
    const char *name = snapshot->manifest->feeds[feed], *feed_word = *name ? "feed " : "the feed";
    if (dates.first > dates.last)
        notices_add(notices, ULTRA_NOTICE_NO_TIMETABLE,
                    "%s%s has no timetable for %s: it has no trips in this snapshot, which covers %s", feed_word, name,
                    range_text(asked).text, range_text((DateRange){snapshot->first_date, snapshot->last_date}).text);
    else
        notices_add(notices, ULTRA_NOTICE_NO_TIMETABLE, "%s%s has no timetable for %s%s: %sit covers %s", feed_word,
                    name, lacking.first < dates.first && lacking.last > dates.last ? "some of " : "",
                    range_text(lacking).text, is_known ? "" : "in this snapshot ", range_text(dates).text);
    return false;
}

void notices_check_dates(Notices *notices, const UltraSnapshot *snapshot, DateRange asked)
{
    if (!snapshot->manifest)
        return;
    asked = (DateRange){MAX(asked.first, snapshot->first_date), MIN(asked.last, snapshot->last_date)};
    bool is_covered = true, is_served = false;
    for (size_t feed = 0; feed < snapshot->manifest->n_feeds; feed++) {
        is_covered &= check_feed(notices, snapshot, feed, asked);
        for (Date date = asked.first; date <= asked.last; date++)
            is_served |= has_trips(snapshot, feed, date);
    }
    if (is_covered && !is_served)
        notices_add(notices, ULTRA_NOTICE_NO_SERVICE, "by the timetable, no trip runs on %s", range_text(asked).text);
}

void notices_check_times(Notices *notices, const UltraSnapshot *snapshot, int64_t one, int64_t other)
{
    notices_check_dates(
        notices, snapshot,
        (DateRange){zone_date(snapshot->zone, MIN(one, other)), zone_date(snapshot->zone, MAX(one, other))});
}

void notices_check_live(Notices *notices, const UltraSnapshot *snapshot)
{
    for (size_t s = 0; s < snapshot->live_sources.count; s++)
        if (snapshot->live_sources.at[s].is_stale)
            notices_add(notices, ULTRA_NOTICE_LIVE_DATA_STALE,
                        "live source %s has no recent message, so its trips follow the timetable",
                        snapshot->live_sources.at[s].name);
}
