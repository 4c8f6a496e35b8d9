/* Which shortcuts the search finds, on random networks. engines_test.c shows that they give the right answers. */
#include "support/scene.h"
#include "support/test.h"

enum { SEEDS = 400 };

static Search *search;

static Shortcuts search_with(const Scene *scene, const Timetable *timetable, ShortcutSizes sizes)
{
    Shortcuts shortcuts;
    Error error;
    assert_succeeded(shortcuts_compute(&shortcuts, timetable, &scene->walks, sizes, &(Work){1}, &error), &error);
    return shortcuts;
}

typedef bool CandidateCheck(Scene *scene, const Query *query, Seconds arrival);

/* Whether a check holds for some journey with two trips that has the change, and no other walk. */
static bool some_candidate(Scene *scene, EventId alight, EventId board, CandidateCheck *check)
{
    const Timetable *timetable = &scene->slice.timetable;
    const Route *first = timetable_route_of(timetable, alight), *second = timetable_route_of(timetable, board);
    uint32_t alight_at = (alight - first->first_event) % first->stop_count;
    uint32_t board_at = (board - second->first_event) % second->stop_count;
    for (uint32_t from = 0; from < alight_at; from++)
        for (uint32_t to = board_at + 1; to < second->stop_count; to++) {
            StopId source = timetable->route_stops.at[first->first_stop + from].stop;
            StopId target = timetable->route_stops.at[second->first_stop + to].stop;
            Seconds departure =
                timetable->departures.at[alight - alight_at + from] - timetable_first_buffer(timetable, source);
            if (check(scene, &(Query){AT_VERTEX(source), AT_VERTEX(target), departure, NEVER},
                      timetable->arrivals.at[board - board_at + to]))
                return true;
        }
    return false;
}

static bool is_optimal(Scene *scene, const Query *query, Seconds arrival)
{
    Pareto right = brute_force_search(&scene->brute, query);
    for (size_t o = 0; o < right.count; o++)
        if (right.outcomes[o].trips == 2 && right.outcomes[o].arrival == arrival)
            return true;
    return false;
}

/* Spare shortcuts change no answer, so only this test sees witnesses go missing. */
static void with_all_witnesses_every_shortcut_is_on_an_optimal_journey(G_GNUC_UNUSED void **state)
{
    size_t checked = 0;
    for (uint32_t seed = 0; seed < MAX(seed_count(SEEDS) / 25, 8); seed++) {
        Scene scene;
        scene_init(&scene, seed);
        const Timetable *timetable = &scene.slice.timetable;
        Shortcuts found = search_with(&scene, timetable, with_all_witnesses(scene_shortcut_sizes(&scene)));
        for (EventId event = 0; !timetable->first_boarding_is_free && event < timetable->arrivals.count; event++)
            for (uint32_t i = found.first_boarding.at[event]; i < found.first_boarding.at[event + 1]; i++, checked++)
                assert_true(some_candidate(&scene, event, found.boardings.at[i], is_optimal));
        shortcuts_fini(&found);
        scene_fini(&scene);
    }
    assert_true(checked > 100);
}

static bool check_answer(Scene *scene, const Query *query, G_GNUC_UNUSED Seconds arrival)
{
    search_bind(search, &tb_engine, &scene->walks, &scene->slice, NULL);
    assert_right_depart_at(scene, query, search_route(search, query));
    return false;
}

static bool has_shortcut(const Shortcuts *shortcuts, EventId alight, EventId board)
{
    for (uint32_t i = shortcuts->first_boarding.at[alight]; i < shortcuts->first_boarding.at[alight + 1]; i++)
        if (shortcuts->boardings.at[i] == board)
            return true;
    return false;
}

/* Random queries would come across few of the shortcuts that a fault loses. This takes those of a search with all
 * witnesses on all rows. One that the scene lacks, as after a tie, must make no difference to any of its candidates. */
static void leaving_out_witnesses_and_rows_loses_no_needed_shortcut(G_GNUC_UNUSED void **state)
{
    size_t spare = 0;
    for (uint32_t seed = 0; seed < seed_count(SEEDS); seed++) {
        Scene scene;
        use_cpu_path((CpuPath)(seed / 3 % CPU_PATH_COUNT));
        (seed / 4 % 2 ? scene_init : scene_init_as_feed)(&scene, seed);
        const Timetable *timetable = &scene.slice.timetable;
        ShortcutSizes sizes = with_all_witnesses(usual_shortcut_sizes);
        sizes.most_whole_rows = UINT32_MAX;
        Shortcuts thorough = search_with(&scene, timetable, sizes);
        Shortcuts found = search_with(&scene, timetable, scene_shortcut_sizes(&scene));
        for (EventId event = 0; event < timetable->arrivals.count; event++)
            for (uint32_t i = thorough.first_boarding.at[event]; i < thorough.first_boarding.at[event + 1]; i++)
                if (!has_shortcut(&found, event, thorough.boardings.at[i]))
                    some_candidate(&scene, event, thorough.boardings.at[i], check_answer);
        spare += found.boardings.count - MIN(found.boardings.count, thorough.boardings.count);
        shortcuts_fini(&thorough);
        shortcuts_fini(&found);
        scene_fini(&scene);
    }
    assert_true(spare > seed_count(SEEDS));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_all_witnesses_every_shortcut_is_on_an_optimal_journey),
        cmocka_unit_test(leaving_out_witnesses_and_rows_loses_no_needed_shortcut),
    };
    search = search_new();
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    search_free(search);
    return failures;
}
