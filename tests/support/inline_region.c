#include "support/inline_region.h"

#include <string.h>

#include "names/stop_names.h"
#include "support/test.h"
#include "timetable/mirror.h"

static void add_profile(InlineRegion *region, const char *name, const char *osm_path)
{
    SnapshotProfile added = {.name = name};
    Profile profile;
    Error error;
    assert_succeeded(profile_parse(name, &profile, &error) &&
                         streets_import(&added.streets, osm_path, profile, &region->feed.feed.sites, NULL, &error),
                     &error);
    walks_build(&added.walks, &added.streets.graph);
    ARRAY_PUSH(region->snapshot.profiles, added);
}

static SnapshotDay build_day(InlineRegion *region, Date date, TimeKind kind)
{
    UltraSnapshot *snapshot = &region->snapshot;
    size_t index = (size_t)(date - snapshot->first_date) * TIME_KINDS + kind;
    Slice *slices = &snapshot->slices.at[index * snapshot->profiles.count];
    SnapshotDay day = {.slices = slices};
    TripList trips;
    Error error;
    DayWindow window = {date, kind == ARRIVE_BY ? DEFAULT_HORIZON : 0, kind == ARRIVE_BY ? 0 : DEFAULT_HORIZON};
    assert_succeeded(feed_unroll(&region->feed.feed, window, &trips, &day.day, &error), &error);
    uint32_t *sources = g_new0(uint32_t, trips.first_call.count + 1);
    timetable_build(&day.timetable, &trips, sources);
    for (size_t p = 0; p < snapshot->profiles.count; p++) {
        const SnapshotProfile *profile = &snapshot->profiles.at[p];
        Timetable timetable;
        if (kind == ARRIVE_BY)
            timetable_mirror(&timetable, &day.timetable, &profile->streets.graph);
        else
            schema_copy(&timetable_schema, &timetable, &day.timetable);
        assert_succeeded(
            slice_build(&slices[p], &timetable, &profile->walks, &(Work){.threads = 1}, &(SliceStats){0}, &error),
            &error);
    }
    day_reorder(&day.day, sources);
    schema_free(&trip_list_schema, &trips);
    g_free(sources);
    return day;
}

static void day_fini(SnapshotDay *day)
{
    schema_free(&day_schema, &day->day);
    schema_free(&timetable_schema, &day->timetable);
}

InlineRegion inline_region(RegionText text)
{
    InlineRegion region = {.feed = inline_feed(text.feed),
                           .profile_names = g_strsplit(text.profiles ? text.profiles : "walk:3.6", " ", 0),
                           .planner = ultra_planner_new()};
    UltraSnapshot *snapshot = &region.snapshot;
    snapshot->catalog = region.feed.feed.catalog;
    snapshot->zone = zone_open(catalog_text(&snapshot->catalog, snapshot->catalog.zone), &(Error){0});
    InlineMap map = text.map ? inline_map(text.map) : (InlineMap){0};
    for (char **name = region.profile_names; *name; name++)
        add_profile(&region, *name, map.path);
    if (text.map)
        inline_map_fini(&map);
    uint32_t days = MAX(text.days, 1);
    snapshot->first_date = date_of(text.from ? text.from : "2021-06-01");
    snapshot->last_date = snapshot->first_date + (Date)days - 1;
    ARRAY_RESIZE(snapshot->slices, snapshot->profiles.count * days * TIME_KINDS);
    for (Date date = snapshot->first_date; date <= snapshot->last_date; date++) {
        ARRAY_PUSH(snapshot->days, build_day(&region, date, DEPART_AT));
        ARRAY_PUSH(snapshot->arrive_by_days, build_day(&region, date, ARRIVE_BY));
    }
    return region;
}

void inline_region_fini(InlineRegion *region)
{
    UltraSnapshot *snapshot = &region->snapshot;
    for (size_t i = 0; i < snapshot->profiles.count; i++) {
        schema_free(&streets_schema, &snapshot->profiles.at[i].streets);
        schema_free(&walks_schema, &snapshot->profiles.at[i].walks);
    }
    for (size_t i = 0; i < snapshot->days.count; i++) {
        day_fini(&snapshot->days.at[i]);
        day_fini(&snapshot->arrive_by_days.at[i]);
    }
    for (size_t i = 0; i < snapshot->slices.count; i++)
        schema_free(&slice_schema, &snapshot->slices.at[i]);
    ARRAY_FREE(snapshot->profiles);
    ARRAY_FREE(snapshot->days);
    ARRAY_FREE(snapshot->arrive_by_days);
    ARRAY_FREE(snapshot->slices);
    g_clear_pointer(&snapshot->stop_names, stop_names_free);
    g_time_zone_unref(snapshot->zone);
    inline_feed_fini(&region->feed);
    g_strfreev(region->profile_names);
    ultra_planner_free(region->planner);
}

static UltraPlace place_of(const char *word)
{
    if (strchr(word, ','))
        return (UltraPlace){.position = position_of_point(map_point_of(word))};
    return (UltraPlace){.stop_id = g_intern_string(word)};
}

static int64_t instant_of(const UltraSnapshot *snapshot, const char *word)
{
    g_autoptr(GDateTime) whole = g_date_time_new_from_iso8601(word, snapshot->zone);
    if (whole)
        return g_date_time_to_unix(whole);
    char *colon;
    long hours = strtol(word, &colon, 10);
    return zone_instant(snapshot->zone, snapshot->first_date, (Seconds)(hours * 60 + strtol(colon + 1, NULL, 10)) * 60);
}

UltraRequest region_request(const InlineRegion *region, const char *query)
{
    g_auto(GStrv) words = g_strsplit(query, " ", 0);
    return (UltraRequest){place_of(words[0]), place_of(words[1]), .time = instant_of(&region->snapshot, words[2]),
                          .profile = g_intern_string(words[3])};
}

static int32_t decode_number(const char **text)
{
    int64_t bits = 0;
    for (int shift = 0, digit = 32; digit >= 32; shift += 5) {
        digit = *(*text)++ - '?';
        assert_in_range(digit, 0, 63);
        bits |= (int64_t)(digit & 31) << shift;
    }
    return (int32_t)(bits & 1 ? ~(bits >> 1) : bits >> 1) * (UNITS_PER_DEGREE / 100000);
}

Points decode_polyline(const char *text)
{
    Points points = {0};
    for (Point point = {0}; *text;) {
        point.lat += decode_number(&text);
        point.lon += decode_number(&text);
        ARRAY_PUSH(points, point);
    }
    return points;
}

static void assert_transfer_is_drawn(const UltraLeg *leg)
{
    Points points = decode_polyline(leg->polyline);
    assert_true(points.count >= 2);
    double metres = 0;
    for (size_t i = 0; i < points.count; i++) {
        assert_true(i > 0 || geo_metres(points.at[i], point_of_position(leg->origin.position)) < 1);
        assert_true(i + 1 < points.count || geo_metres(points.at[i], point_of_position(leg->destination.position)) < 1);
        metres += i > 0 ? geo_metres(points.at[i - 1], points.at[i]) : 0;
    }
    assert_true(fabs(metres - leg->metres) <= (double)points.count);
    ARRAY_FREE(points);
}

static void assert_legs_join_up(const UltraJourney *journey)
{
    uint32_t rides = 0;
    assert_int_equal(journey->legs[0].departure, journey->departure);
    assert_int_equal(journey->legs[journey->leg_count - 1].arrival, journey->arrival);
    for (const UltraLeg *leg = journey->legs; leg < journey->legs + journey->leg_count; leg++) {
        assert_true(leg->departure <= leg->arrival);
        rides += leg->ride && !leg->ride->stays_on_board;
        if (!leg->ride)
            assert_transfer_is_drawn(leg);
        if (leg == journey->legs)
            continue;
        assert_true(leg[-1].arrival <= leg->departure);
        assert_true(leg[-1].ride || leg->ride || leg[-1].reaches_via);
        if (!leg->ride || !leg->ride->stays_on_board)
            assert_string_equal(leg[-1].destination.stop_id, leg->origin.stop_id);
    }
    assert_int_equal(rides, journey->trips);
}

UltraAnswer answer_to(InlineRegion *region, UltraRequest request)
{
    UltraAnswer answer;
    Error error;
    assert_succeeded(ultra_route(region->planner, &region->snapshot, &request, &answer, &error), &error);
    for (size_t i = 0; i < answer.journey_count; i++)
        assert_legs_join_up(&answer.journeys[i]);
    return answer;
}

void assert_refused(InlineRegion *region, UltraRequest request, UltraStatus status, const char *words)
{
    UltraAnswer answer;
    Error error;
    assert_failed_with(ultra_route(region->planner, &region->snapshot, &request, &answer, &error), &error, words);
    assert_int_equal(error.status, status);
    assert_int_equal(answer.journey_count, 0);
}

UltraAnswer region_answer(InlineRegion *region, const char *query)
{
    UltraRequest request = region_request(region, query);
    UltraAnswer answer = answer_to(region, request);
    for (size_t i = 0; i < answer.journey_count; i++) {
        const UltraJourney *journey = &answer.journeys[i];
        assert_true(journey->departure >= request.time);
        assert_true(i == 0 || (journey[-1].trips < journey->trips && journey[-1].arrival > journey->arrival));
    }
    return answer;
}

static void write_clock(GString *text, const UltraSnapshot *snapshot, int64_t instant)
{
    g_autoptr(GDateTime) utc = g_date_time_new_from_unix_utc(instant);
    g_autoptr(GDateTime) local = g_date_time_to_timezone(utc, snapshot->zone);
    g_autofree char *clock = g_date_time_format(local, instant % 60 ? "%T" : "%R");
    g_string_append(text, clock);
    if (zone_date(snapshot->zone, instant) != snapshot->first_date)
        g_string_append_printf(text, "%+d", zone_date(snapshot->zone, instant) - snapshot->first_date);
}

static void write_journey(GString *text, const UltraSnapshot *snapshot, const UltraJourney *journey)
{
    for (size_t i = 0; i < journey->leg_count; i++) {
        const UltraLeg *leg = &journey->legs[i];
        g_string_append(text, i > 0 ? " " : "");
        if (leg->ride)
            g_string_append_printf(text, "%s ", leg->origin.stop_id);
        if (leg->ride || i == 0) {
            write_clock(text, snapshot, leg->departure);
            g_string_append_c(text, ' ');
        }
        if (leg->ride)
            g_string_append_printf(text, "%s%s %s", leg->ride->stays_on_board ? "=" : "", leg->ride->trip_id,
                                   leg->destination.stop_id);
        else
            g_string_append_printf(text, "%um", leg->metres);
        if (leg->ride || i + 1 == journey->leg_count) {
            g_string_append_c(text, ' ');
            write_clock(text, snapshot, leg->arrival);
        }
    }
    g_string_append_c(text, '\n');
}

static void assert_text(const InlineRegion *region, UltraAnswer answer, const char *expected)
{
    g_autoptr(GString) text = g_string_new("");
    for (size_t i = 0; i < answer.journey_count; i++)
        write_journey(text, &region->snapshot, &answer.journeys[i]);
    assert_string_equal(text->str, expected);
}

void assert_journeys(InlineRegion *region, const char *query, const char *expected)
{
    assert_text(region, region_answer(region, query), expected);
}

void assert_answer(InlineRegion *region, UltraRequest request, const char *expected)
{
    assert_text(region, answer_to(region, request), expected);
}
