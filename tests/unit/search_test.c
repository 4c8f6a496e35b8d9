/* Stop search, on names as people type them. */
#include <string.h>

#include "names/short_forms.h"
#include "stops/search.h"
#include "support/inline_region.h"
#include "support/test.h"

static void folds_case_accents_and_punctuation(G_GNUC_UNUSED void **state)
{
    static const char *const cases[][2] = {
        {"HOSP. S. JOÃO (URGÊNCIA)", "hosp s joao urgencia"},
        {"Joa\xcc\x83o", "joao"},
        {"  Große Straße ", "grosse strasse"},
        {"ŁÓDŹ-Widzew", "lodz widzew"},
        {"Tromsø/Ærø", "tromso aero"},
        {"İstanbul Kadıköy", "istanbul kadikoy"},
        {"King’s Cross, King's", "kings cross kings"},
        {"L´Étoile dell'Orto", "l etoile dell orto"},
        {"ΠΕΙΡΑΙΆΣ Πειραιάς", "πειραιασ πειραιασ"},
        {"Ｔ１　東京", "t1 東京"},
        {"JRアキハラ2", "jr あきはら 2"},
        {"42nd St", "42 st"},
        {"مَحَطَّة ٣", "محطه 3"},
        {"Bahn\u00adhof", "bahnhof"},
        {"?!", ""},
    };
    g_autoptr(GString) folded = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        name_fold(cases[i][0], folded);
        assert_string_equal(folded->str, cases[i][1]);
    }
    for (const char *const *row = short_forms; *row; row++) {
        name_fold(*row, folded);
        assert_string_equal(folded->str, *row);
    }
}

/* Each is a stop whose id is its name. */
static const char *const names[] = {"Musée de l'Horloge",
                                    "Place d’Italie",
                                    "Santa Maria dell'Orto",
                                    "O'Connell Street",
                                    "Horloge Nord",
                                    "Opéra",
                                    "Saint-Aubrin",
                                    "Saint-Aubrin Gare",
                                    "Stade Aubrin",
                                    "St. John's Wood",
                                    "Ste-Foy",
                                    "Sankt Pauli",
                                    "HOSP. S. JOÃO",
                                    "Santarém",
                                    "Mt Pleasant Rd",
                                    "Mannheim Hbf",
                                    "Köln Hauptbahnhof",
                                    "Hauptstr.",
                                    "Bergstraße",
                                    "Berliner Str",
                                    "5 Av",
                                    "Times Sq-42 St",
                                    "München Ost",
                                    "Goethestrasse",
                                    "Duesseldorf",
                                    "Newtown",
                                    "Old Bridge",
                                    "Old Bridge Road",
                                    "Bridgeway (Old Town)",
                                    "Gold Bridge",
                                    "Zug",
                                    "Zoo",
                                    "新宿駅西口",
                                    "東京",
                                    "東京タワー",
                                    "สถานีสยามสแควร์",
                                    "서울역버스환승센터",
                                    "المطار الدولي",
                                    "ул. Ленина",
                                    "Pier 39",
                                    "Pier 38",
                                    NULL};

static const char other_tables[] =
    "S,1,13,1,,Central,\nS1,1,13,0,S,Central Underground,77A\nS2,1,13,0,S,Coach Bay,\nE,1,13,2,S,Secret Door,\n"
    "A,2,13,0,,Market,4711\nB,3,13,0,,Market,47110\nC,4,13,0,,Market,\nD,5,13,0,,4711 House,\n"
    "# translations.txt\ntable_name,field_name,language,translation,record_id\n"
    "stops,stop_name,fr,Vieux Palais,S\nstops,stop_name,de,Busbucht,S2\n" TRIPS "t,R,ALL,,,\nu,R,ALL,,,\n" STOP_TIMES
    "t,1,C,8:00:00,8:00:00,,,\nt,2,B,8:10:00,8:10:00,,,\nu,1,C,8:00:00,8:00:00,,,\nu,2,S1,8:10:00,8:10:00,,,\n";

static int build_region(void **state)
{
    g_autoptr(GString) feed =
        g_string_new("# stops.txt\nstop_id,stop_lat,stop_lon,location_type,parent_station,stop_name,stop_code\n");
    for (const char *const *name = names; *name; name++)
        g_string_append_printf(feed, "%s,%d,13,0,,%s,\n", *name, (int)(10 + name - names), *name);
    g_string_append(feed, other_tables);
    InlineRegion *region = *state = g_new(InlineRegion, 1);
    *region = inline_region((RegionText){.feed = feed->str});
    region->snapshot.region = "test";
    return 0;
}

static int free_region(void **state)
{
    inline_region_fini(*state);
    g_free(*state);
    return 0;
}

/* The ids, parted by "|". An exact match has a "=" before it. */
static char *ids_found(const InlineRegion *region, StopQuery query)
{
    StopMatches matches = {0};
    stops_search(&region->snapshot, &query, &matches);
    GString *ids = g_string_new(NULL);
    for (size_t i = 0; i < matches.count; i++)
        g_string_append_printf(ids, "%s%s%s", i ? "|" : "", matches.at[i].fit == FIT_EXACT ? "=" : "",
                               matches.at[i].location.stop_id);
    ARRAY_FREE(matches);
    return g_string_free(ids, FALSE);
}

static void assert_found(void **state, const char *const cases[][2], size_t count)
{
    size_t wrong = 0;
    for (size_t i = 0; i < count; i++) {
        g_autofree char *ids = ids_found(*state, (StopQuery){cases[i][0], .limit = 10});
        if (!g_str_equal(ids, cases[i][1])) {
            print_error("\"%s\" finds \"%s\", and not \"%s\"\n", cases[i][0], ids, cases[i][1]);
            wrong++;
        }
    }
    assert_int_equal(wrong, 0);
}

#define ASSERT_FOUND(...)                                                                                              \
    static const char *const cases[][2] = {__VA_ARGS__};                                                               \
    assert_found(state, cases, G_N_ELEMENTS(cases))

static void finds_a_name_with_or_without_its_articles(void **state)
{
    ASSERT_FOUND({"musee horloge", "Musée de l'Horloge"}, {"musée de l’horloge", "=Musée de l'Horloge"},
                 {"musee de lhorloge", "Musée de l'Horloge"}, {"horloge", "Horloge Nord|Musée de l'Horloge"},
                 {"italie", "Place d’Italie"}, {"place ditalie", "Place d’Italie"},
                 {"maria orto", "Santa Maria dell'Orto"}, {"oconnell", "O'Connell Street"},
                 {"connell st", "O'Connell Street"}, {"l'opera", "Opéra"}, {"the zoo", "Zoo"},
                 {"مطار", "المطار الدولي"});
}

static void finds_an_abbreviation_by_its_word_and_the_word_by_it(void **state)
{
    ASSERT_FOUND({"st aubrin", "Saint-Aubrin|Saint-Aubrin Gare|Stade Aubrin"}, {"saint johns wood", "St. John's Wood"},
                 {"wood sai", "St. John's Wood"}, {"sainte foy", "Ste-Foy"}, {"St. Pauli", "Sankt Pauli"},
                 {"hospital são joão", "HOSP. S. JOÃO"}, {"hospi", "HOSP. S. JOÃO"}, {"santarem", "=Santarém"},
                 {"mount pleasant road", "Mt Pleasant Rd"}, {"mannheim hauptbahnhof", "Mannheim Hbf"},
                 {"koln hbf", "Köln Hauptbahnhof"}, {"hauptstraße", "Hauptstr."}, {"haupt strasse", "Hauptstr."},
                 {"bergstr", "Bergstraße"}, {"berlinerstrasse", "Berliner Str"}, {"fifth avenue", "5 Av"},
                 {"5th ave", "5 Av"}, {"times square 42nd street", "Times Sq-42 St"}, {"улица ленина", "ул. Ленина"},
                 {"street pauli", ""}, {"st stephen", ""}, {"stephen", ""}, {"hosp. silva", "HOSP. S. JOÃO"});
}

static void finds_other_spellings_and_spacings(void **state)
{
    ASSERT_FOUND({"muenchen ost", "München Ost"}, {"düsseldorf", "Duesseldorf"}, {"goethe", "Goethestrasse"},
                 {"new town", "Newtown"}, {"oldbridge", "Old Bridge|Bridgeway (Old Town)|Old Bridge Road"});
}

static void finds_a_station_by_any_name_or_code_of_its_platforms(void **state)
{
    ASSERT_FOUND({"vieux palais", "=S"}, {"coach bay", "=S"}, {"underground", "S"}, {"busbucht", "=S"},
                 {"central", "=S"}, {"77a", "S"}, {"77 a", "S"}, {"4711", "A|D|B"}, {"4712", ""}, {"secret door", ""});
}

static void finds_any_part_of_a_name_with_no_spaces(void **state)
{
    ASSERT_FOUND({"西口", "新宿駅西口"}, {"新宿 西口", "新宿駅西口"}, {"新宿西口", "新宿駅西口"},
                 {"東京", "=東京|東京タワー"}, {"ﾀﾜｰ", "東京タワー"}, {"東京 たわー", "東京タワー"},
                 {"東京駅", "東京|東京タワー"}, {"สยาม", "สถานีสยามสแควร์"}, {"환승", "서울역버스환승센터"},
                 {"서우", "서울역버스환승센터"});
}

static void orders_by_fit_then_distance_then_how_busy(void **state)
{
    ASSERT_FOUND({"old bridge", "=Old Bridge|Old Bridge Road|Bridgeway (Old Town)|Gold Bridge"},
                 {"market", "=C|=B|=A"});
    StopQuery query = {"market", true, point_of_position((UltraPosition){2.9, 13}), .limit = 2};
    g_autofree char *nearest = ids_found(*state, query);
    assert_string_equal(nearest, "=B|=A");
    query.within_metres = 50000;
    g_autofree char *within = ids_found(*state, query);
    assert_string_equal(within, "=B");
}

static void guesses_only_if_nothing_fits_and_never_at_a_number(void **state)
{
    ASSERT_FOUND({"zug", "=Zug"}, {"zog", "Zoo|Zug"}, {"zg", ""}, {"hosp. sx joao", "HOSP. S. JOÃO"}, {"zoo x", ""},
                 {"h. silva j.", ""}, {"pier 37", ""}, {"peer 39", "Pier 39"}, {"mannhie", "Mannheim Hbf"},
                 {"siant johns", "St. John's Wood"}, {"nowtawn", ""}, {"ald brudge", ""});
}

static void assert_among_found(const InlineRegion *region, const GString *typed, const char *id)
{
    g_autofree char *ids = ids_found(region, (StopQuery){typed->str, .limit = 10});
    if (!strstr(ids, id))
        fail_msg("\"%s\" finds \"%s\", and not \"%s\"", typed->str, ids, id);
}

static void finds_a_name_with_any_one_letter_wrong(void **state)
{
    static const char *const cases[][2] = {{"musee horloge", "Musée de l'Horloge"},
                                           {"mannheim hauptbahnhof", "Mannheim Hbf"},
                                           {"newtown", "Newtown"},
                                           {"place d italie", "Place d’Italie"},
                                           {"gold bridge", "Gold Bridge"},
                                           {"saint aubrin gare", "Saint-Aubrin Gare"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const char *name = cases[i][0];
        g_autoptr(GString) typed = g_string_new(NULL);
        for (gssize at = 0; name[at]; at++) {
            assert_among_found(*state, g_string_erase(g_string_assign(typed, name), at, 1), cases[i][1]);
            assert_among_found(*state, g_string_insert_c(g_string_assign(typed, name), at, 'x'), cases[i][1]);
            if (name[at] == ' ')
                continue;
            assert_among_found(*state, g_string_overwrite(g_string_assign(typed, name), (gsize)at, "x"), cases[i][1]);
            char swapped[] = {name[at + 1], name[at], 0};
            if (g_ascii_isalpha(name[at + 1]))
                assert_among_found(*state, g_string_overwrite(g_string_assign(typed, name), (gsize)at, swapped),
                                   cases[i][1]);
        }
    }
}

static void finds_each_name_after_each_letter_that_is_typed(void **state)
{
    for (const char *const *name = names; *name; name++) {
        for (const char *end = *name; *end;) {
            end = g_utf8_next_char(end);
            g_autofree char *typed = g_strndup(*name, (gsize)(end - *name));
            g_autofree char *ids = ids_found(*state, (StopQuery){typed, .limit = 100});
            if (!strstr(ids, *name))
                fail_msg("\"%s\" finds \"%s\"", typed, ids);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(folds_case_accents_and_punctuation),
        cmocka_unit_test(finds_a_name_with_or_without_its_articles),
        cmocka_unit_test(finds_an_abbreviation_by_its_word_and_the_word_by_it),
        cmocka_unit_test(finds_other_spellings_and_spacings),
        cmocka_unit_test(finds_a_station_by_any_name_or_code_of_its_platforms),
        cmocka_unit_test(finds_any_part_of_a_name_with_no_spaces),
        cmocka_unit_test(orders_by_fit_then_distance_then_how_busy),
        cmocka_unit_test(guesses_only_if_nothing_fits_and_never_at_a_number),
        cmocka_unit_test(finds_a_name_with_any_one_letter_wrong),
        cmocka_unit_test(finds_each_name_after_each_letter_that_is_typed),
    };
    return cmocka_run_group_tests(tests, build_region, free_region);
}
