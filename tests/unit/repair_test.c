/* Repaired shortcuts against brute force, on random networks full of ties whose trips change at random. */
#include "base/scratch.h"
#include "live/repair.h"
#include "support/scene.h"
#include "support/test.h"

enum { SEEDS = 200, REVISIONS = 3, BRUTE_QUERIES = 5, QUERIES = 400 };

static Search *search, *second_opinion;

/* What the seeds have exercised between them. */
static struct {
    size_t later_groups, spared_runs, kept_in_route, appended, whole_days, long_journeys;
} seen;

typedef struct {
    RandomNetwork *network;
    const Timetable *before;
    TripList list;
    Indexes successors;
    Indexes forms_of; /* per trip of the list: the trip that it is a form of, or NO_ID */
} Rewrite;

static bool one_in(Rewrite *rewrite, uint32_t count)
{
    return random_below(rewrite->network, count) == 0;
}

static Seconds ticks(Rewrite *rewrite, int32_t least, int32_t most)
{
    return rewrite->network->tick * (least + (Seconds)random_below(rewrite->network, (size_t)(most - least) + 1));
}

/* The scene's list, in the order of its timetable and without the trips that are gone. */
static void list_trips(Rewrite *rewrite, const Scene *scene)
{
    TripList *list = &rewrite->list;
    schema_copy(&trip_list_schema, list, &scene->network.trips);
    list->first_call.count = list->calls.count = list->names.count = list->continuations.count = 0;
    timetable_list_calls(rewrite->before, list);
    for (TripId trip = 0; trip < rewrite->before->trip_count; trip++) {
        ARRAY_PUSH(list->names, scene->network.trips.names.at[scene->sources[trip]]);
        ARRAY_PUSH(rewrite->successors, trip);
        ARRAY_PUSH(rewrite->forms_of, trip);
    }
}

static void append_form(Rewrite *rewrite, TripId trip, bool is_added)
{
    TripList *list = &rewrite->list;
    Seconds delay = ticks(rewrite, -2, is_added ? 12 : 4), time = -MAX_SECONDS;
    for (uint32_t c = list->first_call.at[trip], end = list->first_call.at[trip + 1]; c < end; c++) {
        Call call = list->calls.at[c];
        delay += one_in(rewrite, 4) ? ticks(rewrite, -2, 3) : 0;
        call.arrival = MAX(time, call.arrival + delay);
        call.departure = time = MAX(call.arrival, call.departure + delay);
        call.allows = one_in(rewrite, 15) ? 0 : call.allows;
        call.stop = one_in(rewrite, 25) ? random_below(rewrite->network, list->buffers.count) : call.stop;
        ARRAY_PUSH(list->calls, call);
    }
    ARRAY_PUSH(list->first_call, (uint32_t)list->calls.count);
    TripNames names = list->names.at[trip];
    names.trip = is_added ? 1U << 20 : names.trip;
    ARRAY_PUSH(list->names, names);
    ARRAY_PUSH(rewrite->forms_of, is_added ? NO_ID : trip);
}

static void change_trips(Rewrite *rewrite)
{
    uint32_t count = rewrite->before->trip_count;
    for (uint32_t left = one_in(rewrite, 3) ? count / 4 : 1 + random_below(rewrite->network, 4); left > 0; left--) {
        TripId trip = random_below(rewrite->network, count);
        uint32_t *successor = &rewrite->successors.at[trip];
        if (one_in(rewrite, 5)) {
            append_form(rewrite, trip, true);
        } else if (*successor == trip) {
            *successor = one_in(rewrite, 3) ? NO_ID : (uint32_t)rewrite->list.names.count;
            if (*successor != NO_ID)
                append_form(rewrite, trip, false);
        }
    }
}

static void join(Rewrite *rewrite, TripId from, TripId to)
{
    TripList *list = &rewrite->list;
    if (from != NO_ID && to != NO_ID &&
        list->calls.at[list->first_call.at[to]].departure >= list->calls.at[list->first_call.at[from + 1] - 1].arrival)
        ARRAY_PUSH(list->continuations, (Continuation){from, to});
}

static void join_trips(Rewrite *rewrite)
{
    const Timetable *before = rewrite->before;
    const uint32_t *successors = rewrite->successors.at;
    if (!has_continuations(before))
        return;
    for (TripId trip = 0; trip < before->trip_count; trip++)
        FOR_EACH_IN_LIST (next, &before->next_trips, trip)
            join(rewrite, successors[trip], successors[next]);
    TripId from = random_below(rewrite->network, before->trip_count);
    if (one_in(rewrite, 2))
        join(rewrite, successors[from], successors[random_below(rewrite->network, before->trip_count)]);
}

static void note_coverage(const Revision *revision, const RepairOptions *options)
{
    AffectedRuns runs;
    affected_runs_init(&runs, revision, options->walks, options->from, options->repair_sizes);
    RunFilter filter = affected_runs_filter(&runs);
    const Timetable *after = revision->after;
    seen.whole_days += runs.all_until == MAX_SECONDS;
    seen.later_groups += runs.later.count;
    for (EventId event = 0; runs.later.count > 0 && event < after->departures.count; event++) {
        Seconds time = after->departures.at[event];
        seen.spared_runs +=
            time >= runs.from && time <= runs.later.at[runs.later.count - 1].until &&
            !filter.picks(filter.context, after->route_stops.at[timetable_route_stop_of(after, event)].stop, time);
    }
    affected_runs_fini(&runs);
    seen.appended += after->routes.count > revision->before->routes.count;
    for (TripId trip = 0; trip < after->trip_count; trip++)
        seen.kept_in_route += !revision_keeps_trip(revision, trip) && route_trip(after, trip).route->trip_count > 3;
}

/* As a server gets them: what it can carry over by itself, and the rest from the overlay. */
static void index_repaired(Scene *scene, Slice *slice, const Revision *revision, Seconds from)
{
    RepairOptions options = {&scene->walks, from, .shortcut_sizes = scene_shortcut_sizes(scene),
                             .repair_sizes = {scene->network.tick * (Seconds)(scene->seed % 3), scene->seed % 7 == 0},
                             .work = &(Work){1}};
    Shortcuts old, served;
    Repair repair;
    Error error;
    transfers_unpack(&old, &scene->slice.transfers, revision->before);
    assert_succeeded(repair_compute(&repair, revision, &old, &options, &error), &error);
    note_coverage(revision, &options);
    shortcuts_carry_over(&served, revision, &old, repair.replaced_until);
    IdPairs rest = {0};
    shortcuts_subtract(&rest, &repair.shortcuts, &served);
    shortcuts_add(&served, &rest);
    assert_true(schema_equal(&shortcuts_schema, &served, &repair.shortcuts));
    assert_succeeded(shortcuts_check(&served, revision->after, &error), &error);
    slice_index(slice, &served, &scene->walks, 1);
    assert_succeeded(slice_check(slice, &scene->walks, &error), &error);
    ARRAY_FREE(rest);
    shortcuts_fini(&old);
    shortcuts_fini(&served);
    shortcuts_fini(&repair.shortcuts);
}

/* Turns the scene into a revision of itself. */
static void revise(Scene *scene, Seconds from)
{
    Rewrite rewrite = {.network = &scene->network, .before = &scene->slice.timetable};
    list_trips(&rewrite, scene);
    change_trips(&rewrite);
    join_trips(&rewrite);
    size_t count = rewrite.list.names.count;
    Slice slice = {0};
    scene->sources = g_renew(uint32_t, scene->sources, count);
    timetable_rebuild(&slice.timetable, &rewrite.list, (Succession){rewrite.before, rewrite.successors.at},
                      scene->sources);
    g_autofree TripId *trips_before = SCRATCH_NEW(TripId, count);
    for (TripId trip = 0; trip < slice.timetable.trip_count; trip++)
        trips_before[trip] = rewrite.forms_of.at[scene->sources[trip]];
    index_repaired(scene, &slice, &(Revision){rewrite.before, &slice.timetable, trips_before}, from);

    brute_force_fini(&scene->brute);
    schema_free(&trip_list_schema, &scene->network.trips);
    scene->network.trips = rewrite.list;
    brute_force_init(&scene->brute, &scene->network.graph, &scene->network.trips);
    for (TripId trip = 0; trip < rewrite.successors.count; trip++)
        scene->brute.trip_is_off[trip] = rewrite.successors.at[trip] != trip;
    schema_free(&slice_schema, &scene->slice);
    scene->slice = slice;
    ARRAY_FREE(rewrite.successors);
    ARRAY_FREE(rewrite.forms_of);
}

/* A missing shortcut shows in few answers. MR needs none, and is quick enough to compare many more. */
static void check_answers(Scene *scene, Seconds from)
{
    search_bind(search, &tb_engine, &scene->walks, &scene->slice, NULL);
    search_bind(second_opinion, &mr_engine, &scene->walks, &scene->slice, NULL);
    RandomQuery drawn;
    for (int q = 0; q < QUERIES; q++) {
        scene_draw_query(scene, &drawn, false);
        drawn.query.time = MAX(drawn.query.time + (q % 2 ? 0 : 10 * scene->network.tick), from);
        Pareto found = search_route(search, &drawn.query), other = search_route(second_opinion, &drawn.query);
        seen.long_journeys += found.count > 0 && found.outcomes[found.count - 1].trips >= 3;
        if (found.count != other.count ||
            (found.count > 0 && memcmp(found.outcomes, other.outcomes, found.count * sizeof(Outcome)) != 0))
            fail_msg("ULTRA-TB differs from MR for seed %u", scene->seed);
        if (q < BRUTE_QUERIES) {
            assert_right_depart_at(scene, &drawn.query, found);
            assert_journeys_are_real(scene, search, &drawn.query, found);
        }
    }
}

static void check_seeds(void (*init)(Scene *scene, uint32_t seed))
{
    memset(&seen, 0, sizeof seen);
    for (uint32_t seed = 0; seed < seed_count(SEEDS); seed++) {
        Scene scene;
        use_cpu_path((CpuPath)(seed % CPU_PATH_COUNT));
        init(&scene, seed);
        Seconds from = scene.network.tick * ((Seconds)random_below(&scene.network, 16) - 14);
        for (int r = 0; r < REVISIONS && scene.slice.timetable.trip_count > 0; r++) {
            revise(&scene, from);
            check_answers(&scene, from);
        }
        scene_fini(&scene);
    }
    assert_true(seen.later_groups > 0 && seen.spared_runs > 0 && seen.kept_in_route > 0 && seen.appended > 0 &&
                seen.long_journeys > 0);
}

static void repaired_shortcuts_give_every_best_journey(void **state G_GNUC_UNUSED)
{
    check_seeds(scene_init);
    assert_int_equal(seen.whole_days, 0);
}

static void so_they_do_with_rules_and_vehicles_that_go_on(void **state G_GNUC_UNUSED)
{
    check_seeds(scene_init_as_feed);
    assert_true(seen.whole_days > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(repaired_shortcuts_give_every_best_journey),
        cmocka_unit_test(so_they_do_with_rules_and_vehicles_that_go_on),
    };
    search = search_new();
    second_opinion = search_new();
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    search_free(search);
    search_free(second_opinion);
    return failures;
}
