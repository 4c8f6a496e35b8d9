/* paper-answers FOLDER lanes|events|stops: answers a plain network's queries with every unlimited engine that can use
 * the shortcuts of the lane search, or of a variant of the published one. Each line is engine,pareto. */
#include <omp.h>
#include <stdio.h>

#include "bench/paper/baselines.h"
#include "import/plain.h"
#include "paper/published/published.h"

typedef struct {
    Walks walks;
    Timetable timetable;
    PlainQueries queries;
} Problem;

static void print_answers(const Problem *problem, const char *name, const Engine *engine, const Slice *slice)
{
    Search *search = search_new();
    search_bind(search, engine, &problem->walks, slice, NULL);
    for (size_t q = 0; q < problem->queries.count; q++) {
        PlainQuery query = problem->queries.at[q];
        Anchor origin = {query.source, 0}, destination = {query.target, 0};
        Pareto pareto = search_route(search, &(Query){{&origin, 1}, {&destination, 1}, query.departure, NEVER});
        printf("%s,", name);
        for (size_t o = 0; o < pareto.count; o++)
            printf(" %u:%d", pareto.outcomes[o].trips, pareto.outcomes[o].arrival);
        putchar('\n');
    }
    search_free(search);
}

static bool solve(const Problem *problem, const char *variant, Error *error)
{
    Work work = {.threads = omp_get_max_threads()};
    ShortcutKind kind = g_str_equal(variant, "stops") ? STOP_TO_STOP : EVENT_TO_EVENT;
    Shortcuts shortcuts;
    if (!g_str_equal(variant, "lanes"))
        published_shortcuts(&shortcuts, &problem->timetable, &problem->walks, (PublishedOptions){kind, 0, 1},
                            work.threads);
    else if (!shortcuts_compute(&shortcuts, &problem->timetable, &problem->walks, usual_shortcut_sizes, &work, error))
        return false;
    Slice slice = {.timetable = problem->timetable}, sequential;
    slice_index(&slice, &shortcuts, &problem->walks, work.threads);
    slice_add_extras(&slice, &problem->walks);
    shortcuts_fini(&shortcuts);
    footpath_slice_init(&sequential, &problem->timetable, &problem->walks, &slice.extras.footpaths, work.threads);
    print_answers(problem, "sequential", &tb_engine, &sequential);
    const Engine *engines[] = {&tb_engine, &raptor_engine, &csa_engine, &mr_engine, &mcsa_engine, &hl_raptor_engine};
    for (size_t e = kind == STOP_TO_STOP; e < G_N_ELEMENTS(engines); e++)
        print_answers(problem, engine_name(engines[e]), engines[e], &slice);
    footpath_slice_fini(&sequential);
    slice.timetable = (Timetable){0};
    schema_free(&slice_schema, &slice);
    return true;
}

static bool answer_network(const char *folder, const char *variant, Error *error)
{
    g_auto(PlainNetwork) network = {0};
    g_autofree char *path = g_build_filename(folder, "answers.csv", NULL);
    Problem problem = {0};
    if (!plain_read(&network, folder, error) ||
        !plain_read_queries(&problem.queries, path, network.graph.points.count, error))
        return false;
    g_autofree uint32_t *sources = g_new0(uint32_t, network.trips.first_call.count + 1);
    timetable_build(&problem.timetable, &network.trips, sources);
    walks_build(&problem.walks, &network.graph);
    bool ok = solve(&problem, variant, error);
    ARRAY_FREE(problem.queries);
    schema_free(&walks_schema, &problem.walks);
    schema_free(&timetable_schema, &problem.timetable);
    return ok;
}

int main(int argc, char **argv)
{
    Error error = {.message = "usage: paper-answers FOLDER lanes|events|stops"};
    if (argc == 3 && answer_network(argv[1], argv[2], &error))
        return EXIT_SUCCESS;
    fprintf(stderr, "%s\n", error.message);
    return EXIT_FAILURE;
}
