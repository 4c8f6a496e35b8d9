/* ultractl bench: times the search alone, from vertex ids to the Pareto set, on one thread. */
#include "base/cpu.h"
#include "ctl/bench_kinds.h"
#include "ctl/commands.h"
#include "ctl/network.h"
#include "ctl/option_flags.h"
#include "ctl/timing.h"
#include "import/plain.h"
#include "query/criteria.h"
#include "query/engines.h"

typedef struct {
    Search *search;
    PlainQueries queries;
    const Criteria *criteria; /* NULL for arrival and trips alone */
} Bench;

typedef struct {
    uint32_t trips;
    Seconds arrival, walking;
} Triple;

static Pareto run_one(const Bench *bench, const PlainQuery *asked)
{
    Anchor origin = {asked->source, 0}, destination = {asked->target, 0};
    Query query = {{&origin, 1}, {&destination, 1}, asked->departure, NEVER};
    if (!bench->criteria)
        return search_route(bench->search, &query);
    Pareto found;
    uint64_t budget = UINT64_MAX;
    if (!search_by_criteria(bench->search, &query, bench->criteria, &budget, &found))
        exit(command_failed(&(Error){ULTRA_TOO_LARGE, "a search gave up: lower --slack or --max-walking"}));
    return found;
}

static int compare_triples(const void *one, const void *other)
{
    const Triple *a = one, *b = other;
    return a->arrival != b->arrival ? COMPARE(a->arrival, b->arrival) : COMPARE(a->trips, b->trips);
}

static void write_triples(FILE *out, const Search *search, Pareto pareto)
{
    ARRAY(Triple) triples = {0};
    for (size_t o = 0; o < pareto.count; o++)
        ARRAY_PUSH(triples, (Triple){pareto.outcomes[o].trips, pareto.outcomes[o].arrival, search_walking(search, o)});
    ARRAY_SORT(triples, compare_triples);
    for (size_t t = 0; t < triples.count; t++)
        fprintf(out, "%s%u:%d:%d", t ? " " : "", triples.at[t].trips, triples.at[t].arrival, triples.at[t].walking);
    ARRAY_FREE(triples);
}

static void write_pairs(FILE *out, Pareto pareto)
{
    for (size_t o = 0; o < pareto.count; o++)
        fprintf(out, "%s%u:%d", o ? " " : "", pareto.outcomes[o].trips, pareto.outcomes[o].arrival);
}

static void write_answers(FILE *out, const void *context)
{
    const Bench *bench = context;
    fputs("source,target,departure,pareto\n", out);
    for (size_t i = 0; i < bench->queries.count; i++) {
        const PlainQuery *asked = &bench->queries.at[i];
        Pareto pareto = run_one(bench, asked);
        fprintf(out, "%u,%u,%d,", asked->source, asked->target, asked->departure);
        if (bench->criteria && bench->criteria->less_walking)
            write_triples(out, bench->search, pareto);
        else
            write_pairs(out, pareto);
        fputc('\n', out);
    }
}

/* Also counts the journeys found. */
static Durations time_pass(const Bench *bench, size_t *journeys)
{
    Durations durations = {0};
    ARRAY_RESIZE(durations, bench->queries.count);
    *journeys = 0;
    double start = microseconds_now();
    for (size_t i = 0; i < bench->queries.count; i++) {
        *journeys += run_one(bench, &bench->queries.at[i]).count;
        double end = microseconds_now();
        durations.at[i] = (float)(end - start);
        start = end;
    }
    return durations;
}

static void report_best_pass(const Bench *bench, const char *engine, int passes)
{
    size_t journeys;
    Durations best = time_pass(bench, &journeys);
    for (int pass = 1; pass < passes; pass++) {
        Durations other = time_pass(bench, &journeys);
        if (durations_mean(&other) < durations_mean(&best))
            memcpy(best.at, other.at, best.count * sizeof *best.at);
        ARRAY_FREE(other);
    }
    json_auto_t *report = json_pack("{ss ss sI sI si sI}", "engine", engine, "cpu", cpu_path_name(cpu_path()),
                                    "queries", (json_int_t)best.count, "journeys", (json_int_t)journeys, "passes",
                                    passes, "scratch_bytes", (json_int_t)search_scratch_bytes(bench->search));
    report_durations(report, &best);
    report_print(report);
    ARRAY_FREE(best);
}

static Criteria criteria_of(const UltraOptions *options, const Walks *walks)
{
    return (Criteria){.less_walking = options->less_walking,
                      .slack = options->has_slack ? (Seconds)options->slack_seconds : ULTRA_DEFAULT_SLACK_SECONDS,
                      .most_walking = options->has_max_walking ? (Seconds)options->max_walking_seconds : NEVER,
                      .most_trips = UINT32_MAX,
                      .is_slow = walks->is_slow};
}

int bench_command(int argc, char **argv)
{
    g_auto(Network) network = NETWORK_DEFAULTS;
    const char *queries = NULL, *answers = NULL, *engine = "tb", *cpu = "auto";
    int passes = 5;
    bool times_kinds = false;
    WalkingFlags walking = WALKING_DEFAULTS;
    const Flag flags[] = {
        NETWORK_FLAGS(network),
        {"queries", "FILE", "a table of source,target,departure", .text = &queries, .required = true},
        {"answers", "FILE", "write the Pareto sets here", .text = &answers},
        {"engine", "NAME", "the search to time: " ENGINE_NAMES, .text = &engine},
        {"passes", "N", "run all queries this often, and report the best pass", .integer = &passes, .min = 1,
         .max = 10000},
        {"kinds", NULL, "time arrive-by, windows, a matrix, all vertices and a filter against depart-at",
         .on = &times_kinds},
        WALKING_FLAGS(walking),
        {"cpu", "PATH", "auto, avx512, avx2 or plain", .text = &cpu},
        {0},
    };
    flags_parse(&(Usage){.summary = "Times queries between vertices on one thread, and prints JSON.", .flags = flags},
                argc, argv);
    Error error;
    const Engine *chosen = engine_named(engine, &error);
    if (!chosen)
        usage_error("--engine: %s", error.message);
    if (times_kinds && chosen != &tb_engine)
        usage_error("--kinds picks its own engines: leave out --engine");
    UltraOptions options = {0};
    walking_flags_apply(&walking, &options);
    bool has_criteria = options.less_walking || options.has_max_walking;
    if (times_kinds && has_criteria)
        usage_error("--kinds picks its own searches: leave out --less-walking, --slack and --max-walking");
    if (!cpu_path_choose(cpu, &error))
        usage_error("--cpu: %s", error.message);

    Bench bench = {0};
    if (!network_open(&network, &error) || !engine_fits(chosen, network.slice, &error) ||
        !plain_read_queries(&bench.queries, queries, network.profile->streets.graph.points.count, &error))
        return command_failed(&error);
    Criteria criteria = criteria_of(&options, &network.profile->walks);
    bench.criteria = has_criteria ? &criteria : NULL;
    bench.search = search_new();
    search_bind(bench.search, chosen, &network.profile->walks, network.slice, NULL);
    bool ok = bench.queries.count || FAIL(&error, ULTRA_INVALID, "%s has no queries", queries);
    ok = ok && (!answers || table_write(answers, write_answers, &bench, &error));
    if (ok && times_kinds)
        ok = bench_kinds(&network, &bench.queries, passes, &error);
    else if (ok)
        report_best_pass(&bench, engine, passes);
    search_free(bench.search);
    ARRAY_FREE(bench.queries);
    return ok ? EXIT_SUCCESS : command_failed(&error);
}
