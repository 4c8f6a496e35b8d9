#include "support/scene.h"

#include <stdio.h>

#include "support/test.h"
#include "timetable/mirror.h"

uint32_t seed_count(uint32_t usual)
{
    const char *wanted = getenv("TEST_SEEDS");
    return wanted ? (uint32_t)strtoul(wanted, NULL, 10) : usual;
}

bool use_cpu_path(CpuPath path)
{
    static bool has_said[CPU_PATH_COUNT];
    bool is_chosen = cpu_path_choose(cpu_path_name(path), &(Error){0});
    if (!is_chosen && !has_said[path])
        fprintf(stderr, "[  NOTE    ] this CPU lacks %s, so that path is not tested\n", cpu_path_name(path));
    has_said[path] |= !is_chosen;
    return is_chosen;
}

ShortcutSizes with_all_witnesses(ShortcutSizes sizes)
{
    sizes.longest_first_walk = NEVER;
    sizes.most_first_stops = UINT32_MAX;
    sizes.most_arcs_up = sizes.most_steps_down = sizes.most_neighbours = sizes.near_neighbours = UINT32_MAX;
    return sizes;
}

ShortcutSizes scene_shortcut_sizes(const Scene *scene)
{
    ShortcutSizes sizes = usual_shortcut_sizes;
    sizes.most_tag_bits = scene->seed % 3 ? sizes.most_tag_bits : 2;
    sizes.most_rule_steps = scene->seed % 5 == 1 ? 2 : sizes.most_rule_steps;
    sizes.most_whole_rows = scene->seed % 7 < 5 ? 0 : 1000;
    if (scene->seed % 4 == 0) /* so that spare shortcuts hide no fault */
        return with_all_witnesses(sizes);
    sizes.longest_first_walk = scene->network.tick * (Seconds)(scene->seed % 11);
    sizes.most_first_stops = scene->seed % 17 * 2;
    sizes.most_arcs_up = scene->seed / 4 % 3;
    sizes.most_neighbours = scene->seed % 13;
    sizes.near_neighbours = scene->seed / 2 % 4;
    return sizes;
}

void scene_build_slice(const Scene *scene, Slice *slice, bool is_mirrored, int threads)
{
    *slice = (Slice){0};
    if (is_mirrored)
        timetable_mirror(&slice->timetable, &scene->slice.timetable, &scene->network.graph);
    else
        timetable_build(&slice->timetable, &scene->network.trips, scene->sources);
    ShortcutSizes sizes = scene_shortcut_sizes(scene);
    Error error;
    Shortcuts shortcuts;
    assert_succeeded(shortcuts_compute(&shortcuts, &slice->timetable, &scene->walks, sizes, &(Work){threads}, &error),
                     &error);
    slice_index(slice, &shortcuts, &scene->walks, threads);
    if (scene->seed % 3 > 0)
        slice_tighten(slice, &scene->walks, threads);
    shortcuts_fini(&shortcuts);
    assert_succeeded(slice_check(slice, &scene->walks, &error), &error);
}

/* So few vertices would share a row of bounds, which would then be zero and never prune. Any cells will do. */
static void spread_over_cells(Walks *walks)
{
    for (size_t vertex = 0; vertex < walks->cell_of.count; vertex++)
        walks->cell_of.at[vertex] = (uint16_t)(walks->cell_of.at[vertex] * (CELL_COUNT / LANES + 1) % CELL_COUNT);
}

static void build_scene(Scene *scene, uint32_t seed, bool is_feed)
{
    *scene = (Scene){.seed = seed};
    random_network_init(&scene->network, seed);
    if (is_feed)
        random_network_add_feed_rules(&scene->network);
    brute_force_init(&scene->brute, &scene->network.graph, &scene->network.trips);
    walks_build_within(&scene->walks, &scene->network.graph, (WalkSizes){seed % 5 ? SIZE_MAX : 0, seed % 7}, 1);
    spread_over_cells(&scene->walks);
    scene->sources = g_new0(uint32_t, scene->network.trips.first_call.count);
    scene_build_slice(scene, &scene->slice, false, 1);
    scene_build_slice(scene, &scene->mirrored, true, 1);
}

void scene_init(Scene *scene, uint32_t seed)
{
    build_scene(scene, seed, false);
}

void scene_init_as_feed(Scene *scene, uint32_t seed)
{
    build_scene(scene, seed, true);
}

void scene_fini(Scene *scene)
{
    g_free(scene->sources);
    g_free((void *)scene->filter.trip_is_off);
    g_free((void *)scene->filter.stop_is_off);
    schema_free(&slice_schema, &scene->slice);
    schema_free(&slice_schema, &scene->mirrored);
    schema_free(&walks_schema, &scene->walks);
    brute_force_fini(&scene->brute);
    random_network_fini(&scene->network);
}

static bool *draw_flags(Scene *scene, size_t count, uint32_t one_in)
{
    bool *flags = g_new0(bool, count);
    for (size_t i = 0; i < count; i++)
        flags[i] = random_below(&scene->network, one_in) == 0;
    return flags;
}

void scene_draw_filter(Scene *scene)
{
    const TripList *list = &scene->network.trips;
    Filter filter = {.change_time = scene->network.tick * (Seconds)random_below(&scene->network, 3),
                     .first_seat = NO_ID};
    filter.trip_is_off = draw_flags(scene, scene->slice.timetable.trip_count, 3);
    filter.stop_is_off = draw_flags(scene, list->buffers.count, 8);
    for (TripId trip = 0; trip < scene->slice.timetable.trip_count; trip++)
        scene->brute.trip_is_off[scene->sources[trip]] = filter.trip_is_off[trip];
    for (size_t c = 0; c < list->calls.count; c++)
        if (filter.stop_is_off[list->calls.at[c].stop])
            list->calls.at[c].allows = 0;
    scene->brute.change_time = filter.change_time;
    scene->filter = filter;
}

void scene_draw_query(Scene *scene, RandomQuery *drawn, bool arrive_by)
{
    RandomNetwork *network = &scene->network;
    drawn->query.origin = random_place(network, drawn->origins);
    drawn->query.destination = random_place(network, drawn->destinations);
    drawn->query.time = random_departure(network) + (arrive_by ? 30 * network->tick : 0);
    drawn->query.direct = random_below(network, 10) ? NEVER : 6 * network->tick;
}

static void expect(const Scene *scene, bool holds)
{
    if (!holds)
        fail_msg("an answer on %s differs from brute force for seed %u", cpu_path_name(cpu_path()), scene->seed);
}

void assert_right_depart_at(Scene *scene, const Query *query, Pareto found)
{
    Pareto right = brute_force_search(&scene->brute, query);
    expect(scene, found.count == right.count &&
                      (right.count == 0 || memcmp(found.outcomes, right.outcomes, right.count * sizeof(Outcome)) == 0));
}

/* NO_ID if there is no way to arrive in time. */
static uint32_t fewest_trips(Scene *scene, const Query *query, Seconds departure)
{
    Pareto pareto =
        brute_force_search(&scene->brute, &(Query){query->origin, query->destination, departure, query->direct});
    for (size_t o = 0; o < pareto.count; o++)
        if (pareto.outcomes[o].arrival <= query->time)
            return pareto.outcomes[o].trips;
    return NO_ID;
}

/* Each outcome can be made at its departure. A second later it takes the next one's trips, or cannot be made at all. */
void assert_right_arrive_by(Scene *scene, const Query *query, Pareto found)
{
    Seconds too_late = -NEVER / 2;
    for (size_t o = 0; o < found.count; o++) {
        Outcome outcome = found.outcomes[o];
        expect(scene, outcome.arrival == query->time && outcome.departure >= too_late);
        expect(scene, fewest_trips(scene, query, too_late) == outcome.trips);
        expect(scene, fewest_trips(scene, query, outcome.departure) == outcome.trips);
        expect(scene, o == 0 || found.outcomes[o - 1].trips < outcome.trips);
        too_late = outcome.departure + 1;
    }
    expect(scene, fewest_trips(scene, query, too_late) == NO_ID);
}
