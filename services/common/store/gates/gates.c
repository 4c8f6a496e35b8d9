/* Pairs the two snapshots' feeds and dates, and holds the gates that count. */
#include <inttypes.h>
#include <time.h>

#include "common/store/gates/comparison.h"

enum { DAYS_PER_WEEK = 7 };

/* What in `after` stands for a feed of `before`. A feed that was alone may have been named or split since. */
static uint32_t successor(const Manifest *before, size_t feed, const Manifest *after)
{
    for (uint32_t f = 0; f < after->n_feeds; f++)
        if (g_str_equal(after->feeds[f], before->feeds[feed]))
            return f;
    return before->n_feeds == 1 ? ALL_FEEDS : NO_ID;
}

static bool covers(const Manifest *manifest, Date date)
{
    return date >= manifest->first_date && (size_t)(date - manifest->first_date) < manifest->n_days;
}

static uint64_t trips_on(const Manifest *manifest, uint32_t feed, Date date)
{
    uint64_t trips = 0;
    for (size_t f = 0; covers(manifest, date) && f < manifest->n_feeds; f++)
        trips += feed == ALL_FEEDS || feed == f ? manifest->days[date - manifest->first_date]->feed_trips[f] : 0;
    return trips;
}

static char *subject_of(const Manifest *manifest, size_t feed)
{
    return *manifest->feeds[feed] ? g_strconcat("feed ", manifest->feeds[feed], NULL) : g_strdup("the feed");
}

static void check_trips(const Manifest *before, uint32_t feed, const UltraSnapshot *after, int percent, json_t *faults)
{
    uint32_t heir = successor(before, feed, after->manifest);
    g_autofree char *subject = subject_of(before, feed);
    for (Date date = after->first_date; date <= after->last_date; date++) {
        uint64_t had = trips_on(before, feed, date), kept = trips_on(after->manifest, heir, date);
        if (loses_more((double)had, (double)kept, percent)) {
            add_fault(faults, "trips_lost",
                      "on %s, %s has %" PRIu64 " trips in place of %" PRIu64 ", a loss of more than %d%%",
                      date_text(date).text, subject, kept, had, percent);
            return;
        }
    }
}

void gates_check_dates(const Manifest *before, const UltraSnapshot *after, int max_loss_percent, json_t *faults)
{
    /* A wrong --from shares no date with the snapshot before, and so would lose no trips. */
    Date today = zone_date(after->zone, time(NULL));
    if (covers(before, today) && !snapshot_day(after, today))
        add_fault(faults, "today_left_out", "it covers %s to %s and so leaves out today, which the channel covers now",
                  date_text(after->first_date).text, date_text(after->last_date).text);
    if (before->is_plain_network && after->manifest->is_plain_network)
        return;
    for (uint32_t feed = 0; feed < before->n_feeds; feed++)
        check_trips(before, feed, after, max_loss_percent, faults);
}

static uint64_t view_trips(FeedView view, Date date)
{
    return trips_on(view.snapshot->manifest, view.feed, date);
}

static Date busiest_date(FeedView view)
{
    Date busiest = view.snapshot->first_date;
    for (Date date = busiest; date <= view.snapshot->last_date; date++)
        busiest = view_trips(view, date) > view_trips(view, busiest) ? date : busiest;
    return busiest;
}

static bool has_same_file(const Comparison *comparison)
{
    const Manifest *before = comparison->before.snapshot->manifest, *after = comparison->after.snapshot->manifest;
    for (size_t i = 0; i < before->n_inputs; i++) {
        const Ultra__V1__StoredInput *input = before->inputs[i];
        if (!g_str_equal(input->kind, "gtfs") || !g_str_equal(input->name, before->feeds[comparison->before.feed]))
            continue;
        for (size_t j = 0; j < after->n_inputs; j++)
            if (g_str_equal(input->sha256, after->inputs[j]->sha256))
                return true;
    }
    return false;
}

/* Each date that both have. With none, a new file's busiest date meets the old one's, unless it may be a day of rest:
 * one with few trips, in a snapshot of less than a week. */
static void pair_dates(Comparison *comparison)
{
    const UltraSnapshot *after = comparison->after.snapshot;
    for (Date date = after->first_date; date <= after->last_date; date++)
        if (view_trips(comparison->before, date))
            ARRAY_PUSH(comparison->dates, (DatePair){date, date});
    if (comparison->dates.count || has_same_file(comparison))
        return;
    DatePair busiest = {busiest_date(comparison->before), busiest_date(comparison->after)};
    uint64_t had = view_trips(comparison->before, busiest.before), kept = view_trips(comparison->after, busiest.after);
    bool may_rest =
        after->days.count < DAYS_PER_WEEK && loses_more((double)had, (double)kept, DEFAULT_MAX_LOSS_PERCENT);
    if (had && !may_rest)
        ARRAY_PUSH(comparison->dates, busiest);
}

typedef struct {
    uint64_t events, stops;
} Service;

static Service service_on(FeedView view, Date date)
{
    uint32_t stop_count = view.snapshot->catalog.first_seat;
    g_autofree bool *is_served = g_new0(bool, stop_count + 1);
    Service service = {.events = mark_served_stops(view, date, is_served)};
    for (StopId stop = 0; stop < stop_count; stop++)
        service.stops += is_served[stop];
    return service;
}

static bool has_collapsed(const Comparison *comparison, DatePair dates, const char *code, const char *things,
                          uint64_t had, uint64_t kept)
{
    if (!loses_more((double)had, (double)kept, comparison->collapse_percent))
        return false;
    bool is_other = dates.before != dates.after;
    add_fault(comparison->faults, code,
              "on %s, %s has %" PRIu64 " %s in place of %" PRIu64 "%s%s, a loss of more than %d%%",
              date_text(dates.after).text, comparison->subject, kept, things, had, is_other ? " on " : "",
              is_other ? date_text(dates.before).text : "", comparison->collapse_percent);
    return true;
}

/* Returns whether some date has lost more than CUT_PERCENT of its stop events. */
static bool check_service(const Comparison *comparison)
{
    bool lost_events = false, lost_stops = false, is_cut = false;
    for (size_t i = 0; i < comparison->dates.count; i++) {
        DatePair dates = comparison->dates.at[i];
        Service had = service_on(comparison->before, dates.before), kept = service_on(comparison->after, dates.after);
        lost_events =
            lost_events || has_collapsed(comparison, dates, "stop_events_lost", "stop events", had.events, kept.events);
        lost_stops =
            lost_stops || has_collapsed(comparison, dates, "served_stops_lost", "served stops", had.stops, kept.stops);
        is_cut = is_cut || loses_more((double)had.events, (double)kept.events, CUT_PERCENT);
    }
    return is_cut;
}

/* 0 if it has no trips. */
static double events_per_trip(FeedView view)
{
    const Catalog *catalog = &view.snapshot->catalog;
    uint64_t trips = 0, calls = 0;
    for (const CatalogTrip *trip = catalog->trips.at; trip < catalog->trips.at + catalog->trips.count; trip++) {
        if (view_holds(view, trip->feed) && trip->call_count) {
            trips++;
            calls += trip->call_count;
        }
    }
    return trips ? (double)calls / (double)trips : 0;
}

/* It needs no dates, and a loss of whole trips does not excuse it. */
static void check_trip_lengths(const Comparison *comparison)
{
    double had = events_per_trip(comparison->before), kept = events_per_trip(comparison->after);
    if (loses_more(had, kept, CUT_PERCENT))
        add_fault(comparison->faults, "trips_cut_short", "%s has %.1f stops per trip in place of %.1f",
                  comparison->subject, kept, had);
}

static int offset_at(GTimeZone *zone, int64_t instant)
{
    return g_time_zone_get_offset(zone, g_time_zone_find_interval(zone, G_TIME_TYPE_UNIVERSAL, instant));
}

/* Every time is then wrong by the same hours, which no count shows. With several feeds, their order picks the zone. */
static void check_zone(const UltraSnapshot *before, const UltraSnapshot *after, json_t *faults)
{
    int64_t instant = zone_midnight(after->zone, after->first_date);
    int shift = offset_at(before->zone, instant) - offset_at(after->zone, instant);
    if (shift && before->manifest->n_feeds == 1 && after->manifest->n_feeds == 1)
        add_fault(faults, "zone_changed", "the feed's zone is %s in place of %s, which moves every trip by %+d minutes",
                  catalog_text(&after->catalog, after->catalog.zone),
                  catalog_text(&before->catalog, before->catalog.zone), shift / 60);
}

void gates_check_content(const UltraSnapshot *before, const UltraSnapshot *after, int max_loss_percent, json_t *faults)
{
    if (before->manifest->is_plain_network || after->manifest->is_plain_network)
        return;
    int collapse_percent = MAX(COLLAPSE_PERCENT, max_loss_percent);
    for (uint32_t feed = 0; feed < before->manifest->n_feeds; feed++) {
        g_autofree char *subject = subject_of(before->manifest, feed);
        Comparison comparison = {.before = {before, feed},
                                 .after = {after, successor(before->manifest, feed, after->manifest)},
                                 .subject = subject,
                                 .collapse_percent = collapse_percent,
                                 .faults = faults};
        if (comparison.after.feed == NO_ID) /* it is left out, which is for the count of trips to judge */
            continue;
        pair_dates(&comparison);
        check_stop_positions(&comparison);
        /* Lines that are split in two have shorter trips too, but keep their stop events. */
        if (check_service(&comparison) || comparison.dates.count == 0)
            check_trip_lengths(&comparison);
        check_times(&comparison);
        check_journeys(&comparison);
        ARRAY_FREE(comparison.dates);
    }
    check_zone(before, after, faults);
    check_streets(before, after, COLLAPSE_PERCENT, faults);
}
