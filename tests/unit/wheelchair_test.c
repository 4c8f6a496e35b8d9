/* What feeds and maps say about wheelchairs, and the profile without steps. */
#include "support/inline_region.h"
#include "support/test.h"

#define MARKED_STOPS "# stops.txt\nstop_id,stop_lat,stop_lon,location_type,parent_station,wheelchair_boarding\n"
#define PATHWAYS "# pathways.txt\nfrom_stop_id,to_stop_id,is_bidirectional,traversal_time,pathway_mode,stair_count\n"
#define LIFT "G,A,1,90,5\n"
#define PLATFORMS_BEHIND(entrance)                                                                                     \
    MARKED_STOPS "A,52,13,0,S\nB,52.001,13\nS,52,13,1\nG,52.001,13,2,S," entrance "\n" PATHWAYS

static const Profile wheelchair = {MODE_WHEELCHAIR, 3600};

static void stops_inherit_from_their_stations_what_they_leave_open(G_GNUC_UNUSED void **state)
{
    g_auto(InlineFeed) feed = inline_feed(MARKED_STOPS "A,52,13,0,S,\nB,52,13,0,S,2\nC,52,13,0,S,0\nD,52,13,0,,\n"
                                                       "E,52,13,0,T,\nS,52,13,1,,1\nT,52,13,1,,2\nZ,,,4,E,\n");
    const Catalog *catalog = &feed.feed.catalog;
    g_autoptr(GString) marks = g_string_new("");
    for (const char *id = "ABCDESTZ"; *id; id++)
        g_string_append_c(marks, "?yn"[catalog->locations.at[catalog_find(catalog, (char[]){*id, 0})].wheelchair]);
    assert_string_equal(marks->str, "yny?nynn");
}

static void trips_keep_their_marks_and_an_unknown_one_counts_as_blank(G_GNUC_UNUSED void **state)
{
    g_autoptr(GString) text = g_string_new("# trips.txt\ntrip_id,route_id,service_id,wheelchair_accessible\n"
                                           "a,R,ALL,1\nb,R,ALL,2.0\nc,R,ALL,\nd,R,ALL,3\ne,R,ALL,maybe\n" STOP_TIMES);
    for (const char *id = "abcde"; *id; id++)
        g_string_append_printf(text, "%c,1,A,8:00:00,8:00:00\n%c,2,B,8:10:00,8:10:00\n", *id, *id);
    g_auto(InlineFeed) feed = inline_feed(text->str);
    g_autoptr(GString) marks = g_string_new("");
    for (size_t trip = 0; trip < feed.feed.catalog.trips.count; trip++)
        g_string_append_c(marks, "?yn"[feed.feed.catalog.trips.at[trip].wheelchair]);
    assert_string_equal(marks->str, "yn???");
    assert_warned(&feed, "2 unknown_code (trips.txt line 5: wheelchair_accessible \"3\"");
}

/* From the street stop B, beside the entrance G, to the platform A. */
static Seconds way_in(const char *text, Profile profile)
{
    g_auto(InlineFeed) feed = inline_feed(text);
    g_auto(InlineMap) map = inline_map("highway=footway -100,111 100,111");
    g_auto(Town) town = {.report = report_new()};
    Error error;
    assert_succeeded(streets_import(&town.streets, map.path, profile, &feed.feed.sites, town.report, &error), &error);
    return seconds_between_stops(&town, 1, 0);
}

static void takes_the_lift_and_no_stairs_or_escalator(G_GNUC_UNUSED void **state)
{
    const char *text = PLATFORMS_BEHIND("1") LIFT "G,A,1,20,2\nG,A,1,30,4\nA,G,1,40,1,-3\n";
    assert_about(way_in(text, STROLL), 20);
    assert_about(way_in(text, wheelchair), 90);
    assert_int_equal(way_in(PLATFORMS_BEHIND("1") "G,A,1,20,2\n", wheelchair), NEVER);
}

static void does_not_pass_an_entrance_that_is_not_accessible(G_GNUC_UNUSED void **state)
{
    assert_about(way_in(PLATFORMS_BEHIND("2") LIFT, STROLL), 90);
    assert_int_equal(way_in(PLATFORMS_BEHIND("2") LIFT, wheelchair), NEVER);
}

/* The middle of a path of 200 m, round which there is a way of 600 m. Walkers always pass. */
static void assert_crossing(const char *way, const char *node, Seconds expected)
{
    g_autofree char *text = g_strdup_printf("highway=residential 0,0 0,200 200,200 200,0\nhighway=footway 0,0 90,0\n"
                                            "%s 90,0 100,0%s 110,0\nhighway=footway 110,0 200,0",
                                            way, node);
    g_auto(InlineMap) map = inline_map(text);
    g_auto(Town) rolled = town_of(&map, wheelchair, "0,0 200,0");
    g_auto(Town) walked = town_of(&map, STROLL, "0,0 200,0");
    assert_about(seconds_between_stops(&rolled, 0, 1), expected);
    assert_about(seconds_between_stops(&walked, 0, 1), 200);
}

static void goes_round_steps_and_ways_that_bar_it(G_GNUC_UNUSED void **state)
{
    assert_crossing("highway=footway", "", 200);
    assert_crossing("highway=steps", "", 600);
    assert_crossing("highway=steps,conveying=yes", "", 600);
    assert_crossing("highway=steps,ramp:wheelchair=yes", "", 200);
    assert_crossing("highway=footway,wheelchair=no", "", 600);
    assert_crossing("highway=footway,wheelchair=limited", "", 200);
    assert_crossing("highway=path,sac_scale=hiking", "", 600);
}

static void goes_round_barriers_that_it_does_not_fit(G_GNUC_UNUSED void **state)
{
    assert_crossing("highway=footway", "[barrier=turnstile]", 600);
    assert_crossing("highway=footway", "[barrier=turnstile,wheelchair=yes]", 200);
    assert_crossing("highway=footway", "[barrier=kerb,kerb=raised]", 600);
    assert_crossing("highway=footway", "[barrier=kerb,kerb=lowered]", 200);
    assert_crossing("highway=footway", "[barrier=gate,wheelchair=no]", 600);
    assert_crossing("highway=footway", "[highway=bus_stop,wheelchair=no]", 200);
    assert_crossing("highway=footway", "[kerb=raised]", 600);
    assert_crossing("highway=footway", "[highway=crossing,kerb=raised]", 600);
    assert_crossing("highway=footway", "[highway=crossing,kerb=flush]", 200);
    assert_crossing("highway=residential", "[highway=crossing,kerb=raised]", 200);
    assert_crossing("highway=footway", "[highway=bus_stop,kerb=raised]", 200);
}

static void the_longest_name_of_a_profile_is_kept_whole(G_GNUC_UNUSED void **state)
{
    Profile profile;
    Error error;
    assert_succeeded(profile_parse("wheelchair:139.999", &profile, &error), &error);
    assert_string_equal(profile_name(profile).text, "wheelchair:139.999");
    assert_string_equal(profile_name(wheelchair).text, "wheelchair");
}

#define STREET "highway=residential -900,0 0,0 500,0 900,0\n"

static void no_link_leads_round_steps_or_a_closed_lift(G_GNUC_UNUSED void **state)
{
    const char *maps[] = {
        STREET "highway=steps 0,0 0,15\nrailway=platform 0,15 200,15",
        STREET "highway=steps 0,0 0,15\nhighway=footway 0,15 200,15",
        STREET "highway=steps 0,0 0,15\nrailway=platform -9,11 200,11 200,19 -9,19 -9,11",
        STREET "highway=footway,tunnel=yes 0,0 0,15\nrailway=platform -9,11 200,11 200,19 -9,19 -9,11",
        STREET "highway=footway 0,0 0,9[highway=elevator,access=no] 0,15\nrailway=platform 0,15 200,15",
        STREET "highway=footway 0,0 0,9[disused:highway=elevator] 0,15\nrailway=platform 0,15 200,15",
        STREET "disused:highway=elevator 0,0 0,15\nrailway=platform 0,15 200,15",
        STREET "highway=elevator,access=no 0,0 0,15\nrailway=platform 0,15 200,15",
        STREET "highway=steps 0,0 100,15"};
    for (size_t i = 0; i < G_N_ELEMENTS(maps); i++) {
        g_auto(Town) town = town_from(maps[i], wheelchair, "100,15 100,-1 300,0 100,700");
        for (StopId other = 1; other <= 3; other++)
            assert_int_equal(seconds_between_stops(&town, other, 0), NEVER);
        assert_about(seconds_between_stops(&town, 1, 2), 201);
        assert_int_equal(report_count_of(town.report, "stops_behind_steps"), 1);
    }
}

static void a_line_across_the_street_is_kept_unless_it_would_replace_steps(G_GNUC_UNUSED void **state)
{
#define TERRACE STREET "highway=footway 0,15 900,15 900,0\n"
    g_auto(Town) level = town_from(TERRACE, wheelchair, "300,15 300,0");
    assert_about(seconds_between_stops(&level, 0, 1), 15);
    g_auto(Town) raised = town_from(TERRACE "highway=steps 0,0 0,15", wheelchair, "300,15 300,0");
    assert_about(seconds_between_stops(&raised, 0, 1), 1215);
}

static void a_position_behind_steps_stays_there_and_one_beside_them_does_not(G_GNUC_UNUSED void **state)
{
    const char *text = STREET "highway=steps 0,0 0,30\nhighway=footway 0,30 200,30";
    assert_int_equal(town_walk(text, wheelchair, "", "100,30", "300,0"), NEVER);
    assert_about(town_walk(text, wheelchair, "", "100,30", "200,30"), 100);
    assert_about(town_walk(text, wheelchair, "", "100,20", "300,0"), 220);
}

#define RIDES TRIPS "t,R,ALL\nu,R,ALL\n" STOP_TIMES "t,1,X,8:00\nt,2,A,9:00\nu,1,X,8:00\nu,2,B,9:30\n"

static void the_lines_of_a_station_do_not_replace_its_ramp(G_GNUC_UNUSED void **state)
{
    g_autofree char *feed = map_feed("S,100,10,1 A,100,15,0,S B,100,-1,0,S X,0,50000", RIDES);
    const char *map = STREET "highway=steps 0,0 0,15\nrailway=platform 0,15 500,15\nhighway=footway 500,15 500,0";
    g_auto(InlineRegion) region = inline_region((RegionText){feed, map, .profiles = "walk:3.6 wheelchair"});
    assert_journeys(&region, "B A 8:00", "08:00 16m 08:00:16\n");
    assert_journeys(&region, "B A 8:00 wheelchair", "08:00 816m 08:13:36\n");
}

static void a_station_stands_for_the_platforms_that_can_be_reached(G_GNUC_UNUSED void **state)
{
    g_autofree char *feed =
        map_feed("S,100,30,1 G,0,0,2,S A,100,30,0,S B,100,40,0,S X,0,50000", RIDES PATHWAYS "G,A,1,60,2\nG,B,1,90,5\n");
    g_auto(InlineRegion) region = inline_region((RegionText){feed, STREET, .profiles = "walk wheelchair"});
    assert_journeys(&region, "X S 8:00", "X 08:00 t A 09:00\n");
    assert_journeys(&region, "X S 8:00 wheelchair", "X 08:00 u B 09:30\n");
    assert_journeys(&region, "X A 8:00 wheelchair", "X 08:00 t A 09:00\n");

    g_autofree char *plain = map_feed("S,100,10,1 A,100,30,0,S B,100,-1,0,S X,0,50000", RIDES);
    const char *map = STREET "highway=steps 0,0 0,30\nrailway=platform 0,30 200,30";
    g_auto(InlineRegion) mapped = inline_region((RegionText){plain, map, .profiles = "wheelchair"});
    assert_journeys(&mapped, "X S 8:00", "X 08:00 u B 09:30\n");
}

static void a_platform_that_the_feed_marks_is_no_part_of_a_station(G_GNUC_UNUSED void **state)
{
    g_autofree char *feed = map_feed("S,150,0,1 A,100,0,0,S,,2 B,200,0,0,S X,0,50000", RIDES);
    g_auto(InlineRegion) region = inline_region((RegionText){feed, STREET, .profiles = "wheelchair"});
    UltraRequest request = region_request(&region, "0,0 S 8:00");
    assert_answer(&region, request, "08:00 100m 08:01:40\n");
    request.options.wheelchair = true;
    assert_answer(&region, request, "08:00 200m 08:03:20\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stops_inherit_from_their_stations_what_they_leave_open),
        cmocka_unit_test(trips_keep_their_marks_and_an_unknown_one_counts_as_blank),
        cmocka_unit_test(takes_the_lift_and_no_stairs_or_escalator),
        cmocka_unit_test(does_not_pass_an_entrance_that_is_not_accessible),
        cmocka_unit_test(goes_round_steps_and_ways_that_bar_it),
        cmocka_unit_test(goes_round_barriers_that_it_does_not_fit),
        cmocka_unit_test(the_longest_name_of_a_profile_is_kept_whole),
        cmocka_unit_test(no_link_leads_round_steps_or_a_closed_lift),
        cmocka_unit_test(a_line_across_the_street_is_kept_unless_it_would_replace_steps),
        cmocka_unit_test(a_position_behind_steps_stays_there_and_one_beside_them_does_not),
        cmocka_unit_test(the_lines_of_a_station_do_not_replace_its_ramp),
        cmocka_unit_test(a_station_stands_for_the_platforms_that_can_be_reached),
        cmocka_unit_test(a_platform_that_the_feed_marks_is_no_part_of_a_station),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
