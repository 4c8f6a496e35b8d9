/* Stops, stations, pathways, transfers, lines and shapes, as they reach the catalog and the street builder. */
#include "support/inline_feed.h"
#include "support/test.h"

#define PATHWAYS "# pathways.txt\nfrom_stop_id,to_stop_id,is_bidirectional,length,traversal_time\n"
#define STATION STOPS "A,52.001,13,0,S,,1\nB,52.002,13,,S,,2\nC,52.003,13\nS,52,13,1,,Central\n"

static LocationId find(const InlineFeed *feed, const char *id)
{
    LocationId location = catalog_find(&feed->feed.catalog, id);
    assert_int_not_equal(location, NO_ID);
    return location;
}

static SiteKind site_of(const InlineFeed *feed, const char *id)
{
    return feed->feed.sites.sites.at[find(feed, id)].kind;
}

static void assert_passages(const InlineFeed *feed, const char *expected)
{
    const Catalog *catalog = &feed->feed.catalog;
    g_autoptr(GString) text = g_string_new("");
    for (size_t i = 0; i < feed->feed.sites.passages.count; i++) {
        const Passage *passage = &feed->feed.sites.passages.at[i];
        g_string_append_printf(text, "%s%s>%s %um", i ? ", " : "",
                               catalog_text(catalog, catalog->locations.at[passage->from].id),
                               catalog_text(catalog, catalog->locations.at[passage->to].id), passage->metres);
        if (passage->seconds != NEVER)
            g_string_append_printf(text, " %ds", passage->seconds);
    }
    assert_string_equal(text->str, expected);
}

static void a_station_stands_for_its_platforms(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(STATION "G,52,13.001,2,S\nZ,,,4,B\n");
    const Catalog *catalog = &feed.feed.catalog;
    assert_int_equal(catalog->stop_count, 3);
    assert_int_equal(catalog_platforms(catalog, find(&feed, "S")).count, 2);
    assert_memory_equal(catalog_platforms(catalog, find(&feed, "G")).at, ((StopId[]){0, 1}), 2 * sizeof(StopId));
    assert_int_equal(catalog_platforms(catalog, find(&feed, "A")).count, 1);
    assert_int_equal(catalog_platforms(catalog, find(&feed, "Z")).at[0], find(&feed, "B"));
    assert_string_equal(catalog_text(catalog, catalog->locations.at[1].name), "Central");
    assert_string_equal(catalog_text(catalog, catalog->locations.at[1].platform), "2");
    assert_passages(&feed, "A>S 111m, B>S 222m, B>Z 0m, G>S 68m, S>A 111m, S>B 222m, S>G 68m, Z>B 0m");
}

static void pathways_lead_to_platforms_that_can_also_be_left(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(STATION "G,52,13.001,2,S\nN,,,3,S\n" PATHWAYS
                                                  "G,N,1,80.4,\nN,A,1,,95\nN,B,0,10,20\nN,X,1\n" TRANSFERS "A,B,0\n");
    assert_passages(&feed, "A>N 111m 95s, G>N 80m, N>A 111m 95s, N>B 10m 20s, N>G 80m");
    assert_int_equal(site_of(&feed, "A"), SITE_INDOORS);
    assert_int_equal(site_of(&feed, "B"), SITE_OUTDOORS);
    assert_int_equal(site_of(&feed, "G"), SITE_OUTDOORS);
    assert_warned(&feed, "1 unknown_stop (pathways.txt line 5");
}

static void a_stop_at_zero_keeps_its_trips_and_gets_no_link(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(STOPS "A,0,0\nB,52,13\n" TRANSFERS "A,B,0\n");
    assert_day(&feed, "2021-06-01", "t: A 08:00, B 08:10\n");
    assert_int_equal(site_of(&feed, "A"), SITE_NOWHERE);
    assert_passages(&feed, "");
    assert_warned(&feed, "1 stop_without_position (stops.txt line 2");
}

static void reports_repeated_ids_and_bad_parents(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(STOPS "B,52,13,0,A\nA,1,2,0,B\nA,3,4\n");
    assert_warned(&feed, "1 duplicate_id (stops.txt line 4: \"A\" is also on line 3");
    assert_warned(&feed, "2 bad_parent_station");
    assert_int_equal(feed.feed.catalog.locations.at[find(&feed, "A")].point.lat, UNITS_PER_DEGREE);
    assert_feed_refused(STOPS "A,91,0\n", "stops.txt line 2: stop_lat \"91\" is not a latitude");
}

static void a_transfer_is_no_footpath(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(TRANSFERS "A,B,3\nB,C,2,300\nC,D,0\n");
    assert_passages(&feed, "");
}

static void keeps_colours_route_types_and_headsigns(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed =
        inline_feed(STATION "# routes.txt\nroute_id,route_long_name,route_type,route_color,route_text_color\n"
                            "R,Ring,109,#ff00aa,3399\nS,,3,red\n");
    const Catalog *catalog = &feed.feed.catalog;
    const Line *line = &catalog->lines.at[catalog->trips.at[0].line];
    assert_int_equal(line->route_type, 109);
    assert_string_equal(catalog_text(catalog, line->name), "Ring");
    assert_string_equal(catalog_text(catalog, line->color), "FF00AA");
    assert_string_equal(catalog_text(catalog, line->text_color), "003399");
    assert_string_equal(catalog_text(catalog, catalog->agencies.at[line->agency].name), "Transit");
    assert_string_equal(catalog_text(catalog, catalog->trips.at[0].headsign), "Central");
    assert_warned(&feed, "1 bad_color (routes.txt line 3");
}

static void places_calls_in_order_on_a_shape_that_comes_back(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(
        TRIPS "t,R,ALL,,s\nu,R,ALL,,s\n" STOP_TIMES "t,1,A,8:00\nt,2,B,8:01\nt,3,C,8:02\nt,4,B,8:03\nt,5,A,8:04\n"
              "u,1,A,8:00\nu,2,E,8:10\n# shapes.txt\nshape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon\n"
              "s,10,52.02,13\ns,1,52,13.0002\ns,2,52.015,13.0002\ns,11,52.015,13\ns,12,52,13\n");
    RideShape shape;
    assert_true(catalog_ride_shape(&feed.feed.catalog, 0, 1, 3, &shape));
    assert_memory_equal(&shape.from, (&(Point){520100000, 130002000}), sizeof(Point));
    assert_memory_equal(&shape.to, (&(Point){520100000, 130000000}), sizeof(Point));
    assert_int_equal(shape.between_count, 3);
    assert_int_equal(shape.between[1].lat, 520200000);
    assert_false(catalog_ride_shape(&feed.feed.catalog, 1, 0, 1, &shape));
    assert_warned(&feed, "1 shape_not_used (trips.txt line 3");
}

static void the_order_of_rows_leaves_no_trace(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) one =
        inline_feed(STOPS "A,1,1,0,S,a\nB,2,2,,,b\nS,1,1,1\n" TRIPS "t,R,ALL,,,x\nu,R,ALL,,,y\n" STOP_TIMES
                          "t,1,A,8:00\nt,2,B,8:10\nu,1,B,9:00\nu,2,A,9:10\n");
    g_auto(InlineFeed) other =
        inline_feed(STOPS "S,1,1,1\nB,2,2,,,b\nA,1,1,0,S,a\n" TRIPS "u,R,ALL,,,y\nt,R,ALL,,,x\n" STOP_TIMES
                          "u,2,A,9:10\nt,2,B,8:10\nu,1,B,9:00\nt,1,A,8:00\n");
    assert_true(schema_equal(&catalog_schema, &one.feed.catalog, &other.feed.catalog));
}

static void the_catalogs_check_finds_damage(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(STATION);
    Catalog *catalog = &feed.feed.catalog;
    uint32_t *indices[] = {&catalog->zone,
                           &catalog->stop_count,
                           &catalog->lines.at[0].agency,
                           &catalog->trips.at[0].line,
                           &catalog->trips.at[0].first_place,
                           &catalog->locations.at[0].parent,
                           &catalog->locations.at[0].name,
                           &catalog->by_id.at[0],
                           &catalog->first_platform.at[1],
                           &catalog->platforms.at[0]};
    for (size_t i = 0; i < G_N_ELEMENTS(indices); i++) {
        uint32_t sound = *indices[i];
        *indices[i] = 1000;
        Error error;
        assert_failed_with(catalog_check(catalog, &error), &error, "damaged");
        *indices[i] = sound;
    }
}

static void a_summary_cannot_steer_a_terminal(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(TRANSFERS "A,\"x\x1b[2J\ny\u202e\",0\n");
    assert_warned(&feed, "1 unknown_stop (transfers.txt line 2: to_stop_id \"x?[2J?y?\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_station_stands_for_its_platforms),
        cmocka_unit_test(pathways_lead_to_platforms_that_can_also_be_left),
        cmocka_unit_test(a_stop_at_zero_keeps_its_trips_and_gets_no_link),
        cmocka_unit_test(reports_repeated_ids_and_bad_parents),
        cmocka_unit_test(a_transfer_is_no_footpath),
        cmocka_unit_test(keeps_colours_route_types_and_headsigns),
        cmocka_unit_test(places_calls_in_order_on_a_shape_that_comes_back),
        cmocka_unit_test(the_order_of_rows_leaves_no_trace),
        cmocka_unit_test(the_catalogs_check_finds_damage),
        cmocka_unit_test(a_summary_cannot_steer_a_terminal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
