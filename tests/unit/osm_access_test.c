/* What tags mean for each profile, and how profiles are named. */
#include "import/osm/access.h"
#include "support/test.h"

#include <glib.h>

enum { USUAL_MODES = MODE_CAR + 1 };

static const Profile profiles[USUAL_MODES] = {{MODE_WALK, 4000}, {MODE_BIKE, 18000}, {MODE_CAR, 120000}};

/* Takes "key=value,key=value". The values point into the text. */
static Tags tags_of(const char *text)
{
    Tags tags = {0};
    for (const char *pair = text, *end; *pair; pair = end + (*end == ',')) {
        const char *equals = strchrnul(pair, '=');
        end = strchrnul(pair, ',');
        Key key = key_named((Wire){(const uint8_t *)pair, (const uint8_t *)equals, NULL});
        if (key < KEY_COUNT) {
            tags.present |= UINT64_C(1) << key;
            tags.values[key] = (Wire){(const uint8_t *)equals + 1, (const uint8_t *)end, NULL};
        }
    }
    return tags;
}

/* Expects the km/h of walk, bike and car: "-" if closed, and with ">" or "<" if one-way, and "p" if private.
 * Pushing a bike is 4.5. */
static void assert_way(const char *text, const char *expected)
{
    Tags tags = tags_of(text);
    g_autoptr(GString) rules = g_string_new(NULL);
    for (size_t mode = 0; mode < USUAL_MODES; mode++) {
        WayRule rule = way_rule(&tags, profiles[mode]);
        const char *arrows[] = {[BOTH_WAYS] = "", [FORWARD_ONLY] = ">", [BACKWARD_ONLY] = "<"};
        if (rule.metres_per_hour)
            g_string_append_printf(rules, " %.3g%s%s", rule.metres_per_hour / 1000.0, arrows[rule.direction],
                                   rule.pass == PASS_PRIVATE ? "p" : "");
        else
            g_string_append(rules, " -");
    }
    if (!g_str_equal(rules->str + 1, expected))
        fail_msg("%s gives%s, not %s", text, rules->str, expected);
}

/* Expects the initials of the modes that can pass, as capitals where it is private. */
static void assert_node(const char *text, const char *expected)
{
    Tags tags = tags_of(text);
    char passing[USUAL_MODES + 1] = "";
    for (size_t mode = 0, count = 0; mode < USUAL_MODES; mode++)
        if (node_rule(&tags, profiles[mode]).pass != PASS_CLOSED)
            passing[count++] = (node_rule(&tags, profiles[mode]).pass == PASS_OPEN ? "wbc" : "WBC")[mode];
    if (!g_str_equal(passing, expected))
        fail_msg("%s lets \"%s\" pass, not \"%s\"", text, passing, expected);
}

static void each_kind_of_way_has_its_users(G_GNUC_UNUSED void **state)
{
    assert_way("highway=residential", "4 18 30");
    assert_way("highway=living_street", "4 18 10");
    assert_way("highway=primary", "4 18 60");
    assert_way("highway=trunk", "4 18 80");
    assert_way("highway=trunk,motorroad=yes", "- - 80");
    assert_way("highway=motorway", "- - 110>");
    assert_way("highway=footway", "4 4.5 -");
    assert_way("highway=cycleway", "4 18 -");
    assert_way("highway=track", "4 18 -");
    assert_way("highway=busway", "- - -");
    assert_way("highway=construction,foot=yes", "- - -");
    assert_way("highway=proposed", "- - -");
    assert_way("railway=rail", "- - -");
    assert_way("route=ferry,foot=yes", "- - -");
    assert_way("building=yes", "- - -");
}

static void steps_lifts_and_platforms_are_walked(G_GNUC_UNUSED void **state)
{
    assert_way("highway=steps", "4 4.5 -");
    assert_way("highway=steps,bicycle=yes", "4 4.5 -");
    assert_way("highway=elevator", "4 4.5 -");
    assert_way("highway=elevator,disused=yes,foot=yes,bicycle=yes", "- - -");
    assert_way("highway=footway,disused:highway=elevator", "4 4.5 -");
    assert_way("highway=corridor", "4 4.5 -");
    assert_way("railway=platform", "4 4.5 -");
    assert_way("public_transport=platform,highway=bus_stop", "4 4.5 -");
    assert_way("man_made=pier", "4 4.5 -");
    assert_way("railway=platform,access=no", "- - -");
}

static void the_most_specific_access_tag_decides(G_GNUC_UNUSED void **state)
{
    assert_way("highway=service,access=private", "4p 18p 15p");
    assert_way("highway=service,access=private,foot=yes", "4 4.5 15p");
    assert_way("highway=service,access=yes,foot=no", "- 18 15");
    assert_way("highway=service,access=no,motor_vehicle=yes", "- - 15");
    assert_way("highway=service,motor_vehicle=yes,motorcar=no", "4 18 -");
    assert_way("highway=service,vehicle=no", "4 4.5 -");
    assert_way("highway=service,vehicle=no,bicycle=yes", "4 18 -");
    assert_way("highway=service,access=destination", "4 18 15p");
    assert_way("highway=service,foot=destination", "4p 18 15");
    assert_way("highway=footway,access=customers", "4p 4.5p -");
    assert_way("highway=service,access=delivery", "- - -");
    assert_way("highway=service,access=private;delivery", "4p 18p 15p");
    assert_way("highway=footway,bicycle=designated", "4 18 -");
    assert_way("highway=cycleway,bicycle=dismount", "4 4.5 -");
    assert_way("highway=footway,access=yes", "4 4.5 -");
    assert_way("highway=motorway,access=yes", "- - 110>");
    assert_way("highway=busway,sidewalk=both", "4 4.5 -");
    assert_way("highway=primary,foot=use_sidepath", "- 18 60");
}

static void one_way_rules_differ_by_profile(G_GNUC_UNUSED void **state)
{
    assert_way("highway=residential,oneway=yes", "4 18> 30>");
    assert_way("highway=residential,oneway=-1", "4 18< 30<");
    assert_way("highway=residential,oneway=yes,oneway:bicycle=no", "4 18 30>");
    assert_way("highway=residential,oneway=yes,cycleway=opposite_lane", "4 18 30>");
    assert_way("highway=residential,oneway=yes,cycleway:left=opposite_lane", "4 18 30>");
    assert_way("highway=residential,junction=roundabout", "4 18> 30>");
    assert_way("highway=motorway,oneway=no", "- - 110");
    assert_way("highway=primary,oneway=reversible", "4 18 -");
    assert_way("highway=footway,oneway=yes", "4 4.5 -");
    assert_way("highway=footway,oneway:foot=yes", "4> 4.5> -");
    assert_way("highway=steps,conveying=backward", "4< 4.5< -");
}

static void cars_keep_to_the_limit_and_to_their_own_top_speed(G_GNUC_UNUSED void **state)
{
    assert_way("highway=primary,maxspeed=70", "4 18 70");
    assert_way("highway=primary,maxspeed=30 mph", "4 18 48.3");
    assert_way("highway=primary,maxspeed=50;70", "4 18 50");
    assert_way("highway=primary,maxspeed=walk", "4 18 4.5");
    assert_way("highway=motorway,maxspeed=none", "- - 120>");
    assert_way("highway=motorway,maxspeed=130", "- - 120>");
    assert_way("highway=primary,maxspeed=DE:urban", "4 18 50");
    assert_way("highway=primary,maxspeed=DE:zone30", "4 18 30");
    assert_way("highway=primary,maxspeed=DE:zone:20", "4 18 20");
    assert_way("highway=primary,maxspeed=signals", "4 18 60");
    assert_way("highway=primary,maxspeed=0", "4 18 60");
    assert_way("highway=primary,maxspeed=nan", "4 18 60");
    assert_way("highway=primary,maxspeed=", "4 18 60");
}

static void barriers_stop_those_who_do_not_fit_or_may_not_pass(G_GNUC_UNUSED void **state)
{
    assert_node("highway=elevator", "wbc");
    assert_node("barrier=gate", "wbc");
    assert_node("barrier=toll_booth", "wbc");
    assert_node("barrier=bollard", "wb");
    assert_node("barrier=bollard,motor_vehicle=yes", "wbc");
    assert_node("barrier=stile", "w");
    assert_node("barrier=fence", "");
    assert_node("entrance=emergency", "");
    assert_node("entrance=emergency,foot=yes,bicycle=yes", "wb");
    assert_node("disused:highway=elevator", "");
    assert_node("highway=elevator,operational_status=closed,foot=yes", "");
    assert_node("barrier=gate,locked=yes", "");
    assert_node("barrier=gate,access=private", "WBC");
    assert_node("barrier=gate,access=private,locked=yes", "WBC");
    assert_node("barrier=gate,access=private,foot=yes", "wbC");
    assert_node("barrier=lift_gate,motor_vehicle=private", "wbC");
}

static void access_tags_hold_on_any_node_but_a_stop(G_GNUC_UNUSED void **state)
{
    assert_node("highway=elevator,access=no", "");
    assert_node("entrance=yes,access=private", "WBC");
    assert_node("motor_vehicle=no", "wb");
    assert_node("railway=level_crossing,foot=no,bicycle=no", "c");
    assert_node("highway=crossing,bicycle=no", "wbc");
    assert_node("highway=elevator,bicycle=no,bicycle:pushing=no", "wc");
    assert_node("highway=bus_stop,access=no", "wbc");
}

static void a_sidewalk_on_any_side_opens_a_road_to_walkers(G_GNUC_UNUSED void **state)
{
    assert_way("highway=trunk,motorroad=yes,sidewalk:left=yes", "4 4.5 80");
    assert_way("highway=trunk,motorroad=yes,sidewalk:left=no,sidewalk:right=yes", "4 4.5 80");
    assert_way("highway=busway,sidewalk:both=yes", "4 4.5 -");
    assert_way("highway=busway,sidewalk:both=separate", "- - -");
    assert_way("highway=busway,sidewalk:both=yes,foot=no", "- - -");
}

static void a_cycle_lane_may_run_against_the_road(G_GNUC_UNUSED void **state)
{
    assert_way("highway=road,oneway=yes,cycleway:left=lane,cycleway:left:oneway=-1", "4 18 40>");
    assert_way("highway=road,oneway=yes,cycleway:right=track,cycleway:right:oneway=no", "4 18 40>");
    assert_way("highway=road,oneway=yes,cycleway:both=lane,cycleway:both:oneway=no", "4 18 40>");
    assert_way("highway=road,oneway=-1,cycleway:right=lane,cycleway:right:oneway=yes", "4 18 40<");
    assert_way("highway=road,oneway=yes,cycleway:left=lane,cycleway:left:oneway=yes", "4 18> 40>");
    assert_way("highway=road,oneway=yes,cycleway:left=separate,cycleway:left:oneway=-1", "4 18> 40>");
    assert_way("highway=road,cycleway:right=lane,cycleway:right:oneway=yes", "4 18 40");
}

static void a_trail_that_takes_hands_is_closed(G_GNUC_UNUSED void **state)
{
    assert_way("highway=path,sac_scale=hiking", "4 18 -");
    assert_way("highway=path,sac_scale=mountain_hiking", "4 4.5 -");
    assert_way("highway=path,sac_scale=demanding_mountain_hiking", "- - -");
    assert_way("highway=path,sac_scale=difficult_alpine_hiking,foot=yes", "- - -");
}

static void a_road_for_buses_takes_no_cars_and_leads_riders_to_its_stops(G_GNUC_UNUSED void **state)
{
    assert_way("highway=service,access=no,psv=yes", "4p 4.5p -");
    assert_way("highway=service,access=no,bus=designated,sidewalk=right", "4 4.5 -");
    assert_way("highway=service,access=no,psv=yes,bus=no", "- - -");
    assert_way("highway=service,access=no,bus=yes,foot=no", "- - -");
    assert_way("highway=service,motor_vehicle=no,psv=yes", "4 18 -");
    assert_way("highway=service,bus=designated", "4 18 -");
    assert_way("highway=service,bus=designated,motor_vehicle=yes", "4 18 15");
    assert_way("highway=primary,psv=designated", "4 18 60");
    assert_way("highway=service,psv=yes", "4 18 15");
}

static void a_bike_is_pushed_wherever_one_may_walk_unless_that_is_forbidden(G_GNUC_UNUSED void **state)
{
    assert_way("highway=footway,bicycle=no", "4 4.5 -");
    assert_way("highway=footway,bicycle=no,bicycle:pushing=no", "4 - -");
    assert_way("highway=cycleway,foot=no,bicycle=dismount", "- 4.5 -");
    assert_way("highway=primary,foot=no,bicycle=no", "- - 60");
}

static void a_profile_has_one_name_for_all_its_spellings(G_GNUC_UNUSED void **state)
{
    const char *cases[][2] = {{"walk", "walk"},     {"walk:4.50", "walk"},
                              {"walk:1", "walk:1"}, {"bike:17.25", "bike:17.25"},
                              {"car:140", "car"},   {"car:050", "car:50"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        Profile profile;
        Error error;
        assert_succeeded(profile_parse(cases[i][0], &profile, &error), &error);
        ProfileName name = profile_name(profile);
        assert_string_equal(name.text, cases[i][1]);
    }
}

static void a_speed_outside_1_to_140_is_refused(G_GNUC_UNUSED void **state)
{
    const char *cases[] = {"walk:0.9", "car:140.1", "walk:",    "walk:-5",
                           "walk:nan", "walk:1e1",  "walk:5,2", "walk:1.2.3"};
    Profile profile;
    Error error;
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_failed_with(profile_parse(cases[i], &profile, &error), &error, "from 1 to 140 km/h");
    assert_failed_with(profile_parse("walking", &profile, &error), &error, "walk, wheelchair, bike or car");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_way_has_its_users),
        cmocka_unit_test(steps_lifts_and_platforms_are_walked),
        cmocka_unit_test(the_most_specific_access_tag_decides),
        cmocka_unit_test(one_way_rules_differ_by_profile),
        cmocka_unit_test(cars_keep_to_the_limit_and_to_their_own_top_speed),
        cmocka_unit_test(barriers_stop_those_who_do_not_fit_or_may_not_pass),
        cmocka_unit_test(access_tags_hold_on_any_node_but_a_stop),
        cmocka_unit_test(a_sidewalk_on_any_side_opens_a_road_to_walkers),
        cmocka_unit_test(a_cycle_lane_may_run_against_the_road),
        cmocka_unit_test(a_trail_that_takes_hands_is_closed),
        cmocka_unit_test(a_road_for_buses_takes_no_cars_and_leads_riders_to_its_stops),
        cmocka_unit_test(a_bike_is_pushed_wherever_one_may_walk_unless_that_is_forbidden),
        cmocka_unit_test(a_profile_has_one_name_for_all_its_spellings),
        cmocka_unit_test(a_speed_outside_1_to_140_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
