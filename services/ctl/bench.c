/* ultractl bench: times the search alone, from vertex ids to the Pareto set, on one thread. */
#include "base/cpu.h"
#include "ctl/bench_kinds.h"
#include "ctl/commands.h"
#include "ctl/network.h"
#include "ctl/timing.h"
#include "import/plain.h"
#include "query/engines.h"

typedef struct {
    Search *query;
    PlainQueries queries;
} Bench;

static Pareto search(Search *query, const PlainQuery *asked)
{
    Anchor origin = {asked->source, 0}, destination = {asked->target, 0};
    return search_route(query, &(Question){{&origin, 1}, {&destination, 1}, asked->departure, NEVER});
}

static void write_answers(FILE *out, const void *context)
{
    const Bench *bench = context;
    fputs("source,target,departure,pareto\n", out);
    for (size_t i = 0; i < bench->queries.count; i++) {
        const PlainQuery *asked = &bench->queries.at[i];
        Pareto pareto = search(bench->query, asked);
        fprintf(out, "%u,%u,%d,", asked->source, asked->target, asked->departure);
        for (size_t o = 0; o < pareto.count; o++)
            fprintf(out, "%s%u:%d", o ? " " : "", pareto.outcomes[o].trips, pareto.outcomes[o].arrival);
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
        *journeys += search(bench->query, &bench->queries.at[i]).count;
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
                                    passes, "scratch_bytes", (json_int_t)search_scratch_bytes(bench->query));
    report_durations(report, &best);
    report_print(report);
    ARRAY_FREE(best);
}

int bench_command(int argc, char **argv)
{
    g_auto(Network) network = NETWORK_DEFAULTS;
    const char *queries = NULL, *answers = NULL, *engine = "tb", *cpu = "auto";
    int passes = 5;
    bool times_kinds = false;
    const Flag flags[] = {
        NETWORK_FLAGS(network),
        {"queries", "FILE", "a table of source,target,departure", .text = &queries, .required = true},
        {"answers", "FILE", "write the Pareto sets here", .text = &answers},
        {"engine", "NAME", "the search to time: " ENGINE_NAMES, .text = &engine},
        {"passes", "N", "run all queries this often, and report the best pass", .integer = &passes, .min = 1,
         .max = 10000},
        {"kinds", NULL, "time arrive-by, windows, a matrix, all vertices and a filter against depart-at",
         .on = &times_kinds},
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
    if (!cpu_path_choose(cpu, &error))
        usage_error("--cpu: %s", error.message);

    Bench bench = {0};
    if (!network_open(&network, &error) || !engine_fits(chosen, network.slice, &error) ||
        !plain_read_queries(&bench.queries, queries, network.profile->streets.graph.points.count, &error))
        return command_failed(&error);
    bench.query = search_new();
    search_bind(bench.query, chosen, &network.profile->walks, network.slice, NULL);
    bool ok = bench.queries.count || FAIL(&error, ULTRA_INVALID, "%s has no queries", queries);
    ok = ok && (!answers || table_write(answers, write_answers, &bench, &error));
    if (ok && times_kinds)
        ok = bench_kinds(&network, &bench.queries, passes, &error);
    else if (ok)
        report_best_pass(&bench, engine, passes);
    search_free(bench.query);
    ARRAY_FREE(bench.queries);
    return ok ? EXIT_SUCCESS : command_failed(&error);
}
