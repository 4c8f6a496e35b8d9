/* The steps of transfers, on small maps and stations. */
#include "import/osm/access.h"
#include "support/inline_region.h"
#include "support/test.h"

static const char *const turns[] = {"?",           "depart",     "straight",     "slight-left",
                                    "left",        "sharp-left", "slight-right", "right",
                                    "sharp-right", "around",     "enter",        "leave"};
static const char *const ways[] = {"?",         "street",    "path",       "crossing", "stairs",
                                   "escalator", "lift",      "walkway",    "platform", "corridor",
                                   "fare-gate", "exit-gate", "roundabout", "unmapped"};

static void append_step(GString *text, const UltraStep *step)
{
    g_string_append_printf(text, "%s%s", text->len ? ", " : "", turns[step->turn]);
    if (*step->entrance)
        g_string_append_printf(text, " by %s", step->entrance);
    g_string_append_printf(text, " %s%s%s %u", ways[step->way], *step->street ? " " : "", step->street, step->metres);
    if (step->stair_count)
        g_string_append_printf(text, " %+d", step->stair_count);
    if (*step->signposted_as)
        g_string_append_printf(text, " to %s", step->signposted_as);
}

static UltraSteps steps_of(InlineRegion *region, const char *query)
{
    UltraRequest request = region_request(region, query);
    request.options.directions = true;
    const UltraJourney *journey = answer_to(region, request).journeys;
    uint32_t metres = 0;
    for (size_t i = 0; i < journey->steps[0].count; i++)
        metres += journey->steps[0].at[i].metres;
    assert_int_equal(metres, journey->legs[0].metres);
    return journey->steps[0];
}

/* Of the first leg of the first journey. */
static void assert_steps(InlineRegion *region, const char *query, const char *expected)
{
    UltraSteps steps = steps_of(region, query);
    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t i = 0; i < steps.count; i++)
        append_step(text, &steps.at[i]);
    assert_string_equal(text->str, expected);
}

static InlineRegion region_of(const char *map, const char *stops, const char *tables)
{
    g_autofree char *feed = map_feed(stops, tables);
    return inline_region((RegionText){feed, map});
}

static void names_each_street_and_turn_both_ways(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = region_of("highway=residential,name=High 0,0 100,0 200,0 300,0\n"
                                            "highway=residential,name=Mill 200,-100 200,0 200,100 200,200\n"
                                            "highway=primary,ref=B7 200,100 300,200 400,300\n"
                                            "highway=footway 300,200 300,50\n",
                                            "A,0,5 B,305,60", "");
    assert_steps(&region, "A B 9:00",
                 "depart street High 205, left street Mill 100, slight-right street B7 141, sharp-right path 145");
    assert_steps(&region, "B A 9:00",
                 "depart path 145, sharp-left street B7 141, slight-left street Mill 100, right street High 205");
    UltraSteps steps = steps_of(&region, "50,-3 200,50 9:00");
    assert_int_equal(steps.count, 2);
    assert_int_equal(steps.at[0].bearing, 90);
    assert_int_equal(steps.at[1].bearing, 0);
    assert_true(point_equal(point_of_position(steps.at[0].position), map_point(50, -3)));
    assert_true(point_equal(point_of_position(steps.at[1].position), map_point(200, 0)));
}

static void follows_dead_ends_and_ways_that_pass_no_junction(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = region_of("highway=residential,name=High 0,0 100,0 200,0 300,0\n"
                                            "highway=service,name=Yard 100,0 100,100 100,150\n"
                                            "highway=path,name=Alley 100,100 50,100\n"
                                            "highway=service,name=Court 200,0 200,-100\n",
                                            "A,0,0 B,300,0", "");
    assert_steps(&region, "60,100 200,-50 9:00",
                 "depart path Alley 40, right street Yard 100, left street High 100, right street Court 50");
    assert_steps(&region, "A 60,100 9:00", "depart street High 100, left street Yard 100, left path Alley 40");
    assert_steps(&region, "250,-30 230,0 9:00", "depart unmapped 30, left street High 20");
    assert_steps(&region, "250,-30 260,-30 9:00", "depart unmapped 10");
    assert_steps(&region, "A A 9:00", "depart unmapped 0");
}

static void tells_of_a_turn_at_a_junction_but_not_of_a_bend_or_a_jog(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = region_of("highway=residential,name=Ring 0,0 100,0 100,100 100,200\n"
                                            "highway=residential,name=Ring 100,100 200,100\n"
                                            "highway=residential,name=Cross 200,100 200,106\n"
                                            "highway=residential,name=Far 200,106 300,106\n",
                                            "A,0,0 B,100,200 C,300,106", "");
    assert_steps(&region, "A C 9:00", "depart street Ring 200, right street Ring 106, straight street Far 100");
}

static void tells_of_stairs_lifts_and_escalators(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = region_of("highway=footway 0,0 50,0\n"
                                            "highway=steps 50,0 54,0\n"
                                            "highway=footway 54,0 100,0[highway=elevator] 150,0\n"
                                            "highway=steps,conveying=yes 150,0 150,20\n"
                                            "highway=corridor 150,20 150,50\n"
                                            "railway=platform 150,50 100,50\n",
                                            "A,0,0 B,100,50", "");
    assert_steps(&region, "A B 9:00",
                 "depart path 50, straight stairs 4, straight path 46, straight lift 0, straight path 50, "
                 "left escalator 20, straight corridor 30, left platform 50");
    assert_steps(&region, "120,0 80,0 9:00", "depart path 20, straight lift 0, straight path 20");
}

static void calls_a_pavement_by_its_road_and_passes_over_side_streets(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = region_of("highway=primary,name=High,foot=yes -50,0 300,0\n"
                                            "highway=footway,footway=sidewalk -50,0 0,15 100,15\n"
                                            "highway=footway,footway=crossing 100,15 112,15\n"
                                            "highway=footway,footway=sidewalk 112,15 200,15\n"
                                            "highway=footway,footway=crossing 200,15 200,30\n"
                                            "highway=footway,footway=sidewalk 200,30 200,130\n",
                                            "A,300,0 B,200,130", "");
    assert_steps(&region, "20,15 B 9:00", "depart street High 180, left crossing 15, straight street 100");
}

static void names_a_square_that_is_crossed(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = region_of("highway=residential,name=High -100,0 0,0\n"
                                            "- 0,0 80,0 80,60 0,60 0,0\n"
                                            "highway=residential,name=Mill 80,60 180,60\n"
                                            "type=multipolygon,highway=pedestrian,name=Market w2\n",
                                            "A,-100,0 B,180,60", "");
    assert_steps(&region, "A B 9:00",
                 "depart street High 100, slight-left path Market 100, slight-right street Mill 100");
}

#define STATION_MAP "highway=residential,name=High 0,0 100,0 200,0\n"
#define STATION_STOPS                                                                                                  \
    "A,0,0 S,100,50,1 B,100,60,0,S North,100,4,2,S N1,100,10,3,S N2,100,20,3,S N3,100,30,3,S N4,100,40,3,S"
#define PATHWAYS                                                                                                       \
    "# pathways.txt\nfrom_stop_id,to_stop_id,pathway_mode,is_bidirectional,length,stair_count,signposted_as,"          \
    "reversed_signposted_as\n"                                                                                         \
    "North,N1,2,1,8,-20,Trains,High Street\nN1,N2,6,1,2,,,\nN2,N3,1,1,30,,Platform 1,Way out\nN3,N4,1,1,10,,,\n"       \
    "N4,B,5,1,0,,,\n"

static void names_a_stations_entrance_and_its_signposts(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = region_of(STATION_MAP, STATION_STOPS, PATHWAYS);
    assert_steps(&region, "A B 9:00",
                 "depart street High 104, enter by North stairs 8 -20 to Trains, straight fare-gate 2, "
                 "straight corridor 40 to Platform 1, straight lift 0");
    assert_steps(&region, "B 200,0 9:00",
                 "depart lift 0, straight corridor 10, straight corridor 30 to Way out, straight exit-gate 2, "
                 "straight stairs 8 +20 to High Street, leave by North street High 104");
}

static void gives_a_name_that_is_not_utf8_as_text(G_GNUC_UNUSED void **state)
{
    Signs signs = {0};
    g_auto(SignWriter) writer = {0};
    sign_writer_init(&writer, &signs);
    Tags tags = {.present = UINT64_C(1) << KEY_HIGHWAY | UINT64_C(1) << KEY_NAME};
    const uint8_t *path = (const uint8_t *)"path", *name = (const uint8_t *)"a\xff\0b";
    tags.values[KEY_HIGHWAY] = (Wire){path, path + 4, NULL};
    tags.values[KEY_NAME] = (Wire){name, name + 4, NULL};
    SignId sign = way_sign(&tags, &writer);
    assert_string_equal(sign_text(&signs, sign).street, "a\uFFFD\uFFFDb");
    schema_free(&signs_schema, &signs);
}

static void gives_one_step_on_streets_without_signs_and_none_unless_asked(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = region_of(STATION_MAP, "A,0,0 B,200,0", "");
    assert_null(region_answer(&region, "A B 9:00").journeys[0].steps);
    schema_free(&signs_schema, &region.snapshot.profiles.at[0].streets.signs);
    assert_steps(&region, "A 150,30 9:00", "depart ? 180");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_each_street_and_turn_both_ways),
        cmocka_unit_test(follows_dead_ends_and_ways_that_pass_no_junction),
        cmocka_unit_test(tells_of_a_turn_at_a_junction_but_not_of_a_bend_or_a_jog),
        cmocka_unit_test(tells_of_stairs_lifts_and_escalators),
        cmocka_unit_test(calls_a_pavement_by_its_road_and_passes_over_side_streets),
        cmocka_unit_test(names_a_square_that_is_crossed),
        cmocka_unit_test(names_a_stations_entrance_and_its_signposts),
        cmocka_unit_test(gives_a_name_that_is_not_utf8_as_text),
        cmocka_unit_test(gives_one_step_on_streets_without_signs_and_none_unless_asked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
