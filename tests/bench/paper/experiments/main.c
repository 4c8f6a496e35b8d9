/* Runs one of the paper's experiments on a stored network, and prints its tables as JSON for paper.py. */
#include "bench/paper/experiments/lab.h"
#include "common/flags.h"
#include "ctl/network.h"

static Experiment *find_experiment(const char *name)
{
    static const struct {
        const char *name;
        Experiment *run;
    } experiments[] = {{"preprocessing", measure_preprocessing},
                       {"threads", measure_threads},
                       {"parameters", measure_parameters},
                       {"speeds", measure_speeds},
                       {"queries", measure_queries},
                       {"ranks", measure_ranks},
                       {"caps", measure_caps}};
    for (size_t e = 0; e < G_N_ELEMENTS(experiments); e++)
        if (g_str_equal(name, experiments[e].name))
            return experiments[e].run;
    usage_error("there is no experiment \"%s\"", name);
}

static void parse_speeds(Lab *lab, const char *text)
{
    for (const char *at = text;;) {
        char *end;
        double speed = g_ascii_strtod(at, &end);
        if (!(speed >= 0.1 && speed <= 1000) || (*end != ',' && *end != '\0'))
            usage_error("--speeds: \"%s\" is not a list of speeds from 0.1 to 1000 km/h", text);
        ARRAY_PUSH(lab->speeds, speed);
        if (*end == '\0')
            return;
        at = end + 1;
    }
}

int main(int argc, char **argv)
{
    g_auto(Network) network = NETWORK_DEFAULTS;
    Lab lab = {.threads = 1, .sample = 1, .query_count = 1000, .speed = 4.5};
    const char *name = NULL, *speeds = "1,2,4.5,10,20,40,80,140";
    const Flag flags[] = {
        NETWORK_FLAGS(network),
        {"threads", "N", "threads for preprocessing", .integer = &lab.threads, .min = 1, .max = 1024},
        {"sample", "N", "the published search takes every Nth source", .integer = &lab.sample, .min = 1, .max = 1e6},
        {"queries", "N", "queries for each figure", .integer = &lab.query_count, .min = 1, .max = 1e6},
        {"speed", "KMH", "the speed of the network's own edges", .number = &lab.speed, .min = 0.1, .max = 1000},
        {"speeds", "KMH,...", "the transfer speeds to try", .text = &speeds},
        {0},
    };
    flags_parse(&(Usage){"Runs one experiment, and prints JSON.", flags, "EXPERIMENT", &name, 1}, argc, argv);
    Experiment *run = find_experiment(name);
    parse_speeds(&lab, speeds);
    Error error;
    bool ok = network_open(&network, &error) &&
              (network.slice->timetable.trip_count > 0 || FAIL(&error, ULTRA_INVALID, "no trip runs on that date"));
    if (ok) {
        Slice slice = *network.slice;
        lab.graph = &network.profile->streets.graph;
        lab.walks = &network.profile->walks;
        lab.slice = &slice;
        slice_add_extras(&slice, lab.walks);
        lab.tables = json_array();
        run(&lab);
        json_dumpf(lab.tables, stdout, 0);
        json_decref(lab.tables);
        schema_free(&extras_schema, &slice.extras);
    }
    ARRAY_FREE(lab.speeds);
    return ok ? EXIT_SUCCESS : command_failed(&error);
}
