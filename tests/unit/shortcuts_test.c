/* Which shortcuts the search finds, on random networks. engines_test.c shows that they give the right answers. */
#include "support/scene.h"
#include "support/test.h"

enum { SEEDS = 320 };

static Shortcuts search_with(const Scene *scene, const Timetable *timetable, ShortcutSizes sizes)
{
    Shortcuts shortcuts;
    Error error;
    assert_succeeded(shortcuts_compute(&shortcuts, timetable, &scene->walks, sizes, &(Work){1}, &error), &error);
    return shortcuts;
}

/* Whether a journey with the change, and no other walk, is the best with two trips between some two stops. */
static bool is_on_an_optimal_journey(Scene *scene, EventId alight, EventId after_boarding)
{
    const Timetable *timetable = &scene->slice.timetable;
    const Route *first = timetable_route_of(timetable, alight), *second = timetable_route_of(timetable, after_boarding);
    uint32_t alight_at = (alight - first->first_event) % first->stop_count;
    uint32_t riding_at = (after_boarding - second->first_event) % second->stop_count;
    for (uint32_t from = 0; from < alight_at; from++)
        for (uint32_t to = riding_at; to < second->stop_count; to++) {
            StopId source = timetable->route_stops.at[first->first_stop + from].stop;
            StopId target = timetable->route_stops.at[second->first_stop + to].stop;
            Seconds departure = timetable->departures.at[alight - alight_at + from] - timetable->buffers.at[source];
            Pareto right =
                brute_force_search(&scene->brute, &(Query){AT_VERTEX(source), AT_VERTEX(target), departure, NEVER});
            for (size_t o = 0; o < right.count; o++)
                if (right.outcomes[o].trips == 2 &&
                    right.outcomes[o].arrival == timetable->arrivals.at[after_boarding - riding_at + to])
                    return true;
        }
    return false;
}

/* Spare shortcuts change no answer, so only this test sees witnesses go missing. */
static void with_all_witnesses_every_shortcut_is_on_an_optimal_journey(G_GNUC_UNUSED void **state)
{
    size_t checked = 0;
    for (uint32_t seed = 0; seed < MAX(seed_count(SEEDS) / 20, 8); seed++) {
        Scene scene;
        scene_init(&scene, seed);
        const Timetable *timetable = &scene.slice.timetable;
        Shortcuts found = search_with(&scene, timetable, with_all_witnesses(scene_shortcut_sizes(&scene)));
        for (EventId event = 0; !timetable->first_boarding_is_free && event < timetable->arrivals.count; event++)
            for (uint32_t i = found.first_boarding.at[event]; i < found.first_boarding.at[event + 1]; i++, checked++)
                assert_true(is_on_an_optimal_journey(&scene, event, found.boardings.at[i] + 1));
        shortcuts_fini(&found);
        scene_fini(&scene);
    }
    assert_true(checked > 100);
}

/* Returns how many more there are with the scene's own sizes. */
static size_t count_spare(const Scene *scene, const Timetable *timetable)
{
    ShortcutSizes sizes = scene_shortcut_sizes(scene);
    Shortcuts both[] = {search_with(scene, timetable, sizes), search_with(scene, timetable, with_all_witnesses(sizes))};
    Shortcuts merged;
    Error error;
    assert_succeeded(shortcuts_merge(&merged, both, 2, &error), &error);
    if (!schema_equal(&shortcuts_schema, &merged, &both[0]))
        fail_msg("a shortcut is lost for seed %u", scene->seed);
    size_t spare = both[0].boardings.count - both[1].boardings.count;
    shortcuts_fini(&merged);
    shortcuts_fini(&both[0]);
    shortcuts_fini(&both[1]);
    return spare;
}

/* This sees every shortcut, where queries would come across only some. With rules or vehicles that go on it
 * does not hold: a candidate that is spared may beat another that no witness could. */
static void leaving_out_witnesses_loses_no_shortcut(G_GNUC_UNUSED void **state)
{
    size_t spare = 0;
    for (uint32_t seed = 0; seed < seed_count(SEEDS); seed++) {
        Scene scene;
        use_cpu_path((CpuPath)(seed / 3 % CPU_PATH_COUNT));
        scene_init(&scene, seed);
        spare += count_spare(&scene, seed / 4 % 2 ? &scene.mirrored.timetable : &scene.slice.timetable);
        scene_fini(&scene);
    }
    assert_true(spare > seed_count(SEEDS));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_all_witnesses_every_shortcut_is_on_an_optimal_journey),
        cmocka_unit_test(leaving_out_witnesses_loses_no_shortcut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
