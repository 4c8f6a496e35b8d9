/* What riders lose to a planner that caps each walk. */
#include "bench/paper/baselines.h"
#include "bench/paper/experiments/lab.h"

enum { MINUTE = 60 };

static Seconds earliest_arrival(Search *search, PlainQuery query)
{
    Pareto pareto = ask(search, query);
    return pareto.count > 0 ? pareto.outcomes[pareto.count - 1].arrival : NEVER;
}

typedef struct {
    size_t answered, lost;
    ARRAY(uint32_t) delays; /* of the queries that arrive later, rising */
} Losses;

static Losses compare(Search *unlimited, Search *capped, const PlainQueries *queries)
{
    Losses losses = {0};
    for (size_t q = 0; q < queries->count; q++) {
        Seconds best = earliest_arrival(unlimited, queries->at[q]), arrival = earliest_arrival(capped, queries->at[q]);
        losses.answered += best < NEVER;
        if (arrival > best && arrival == NEVER)
            losses.lost++;
        else if (arrival > best)
            ARRAY_PUSH(losses.delays, (uint32_t)(arrival - best));
    }
    ARRAY_SORT(losses.delays, compare_uint32);
    return losses;
}

static void add_losses(json_t *shares, json_t *delays, const char *row, const Losses *losses)
{
    size_t later = losses->delays.count;
    double percent = 100.0 / (double)MAX(losses->answered, 1), sum = 0;
    table_set(shares, "arrive later", row, (double)later * percent);
    table_set(shares, "get no journey", row, (double)losses->lost * percent);
    if (later == 0)
        return;
    for (size_t i = 0; i < later; i++)
        sum += losses->delays.at[i];
    uint32_t median = losses->delays.at[later / 2], high = losses->delays.at[later * 9 / 10];
    table_set(delays, "mean", row, sum / (double)later / MINUTE);
    table_set(delays, "median", row, median / (double)MINUTE);
    table_set(delays, "90th percentile", row, high / (double)MINUTE);
}

static void measure_between(const Lab *lab, const char *places, size_t vertex_count)
{
    static const int caps[] = {5, 15, 30};
    const char *across = "cap on each walk, in minutes";
    g_autofree char *share_title = g_strdup_printf("Percent of queries between %s that a cap harms", places);
    g_autofree char *delay_title = g_strdup_printf("Minutes lost by those that arrive later, between %s", places);
    json_t *shares = table_new(lab, share_title, across), *delays = table_new(lab, delay_title, across);
    PlainQueries queries = random_queries(lab, vertex_count);
    Search *unlimited = search_new();
    search_bind(unlimited, &tb_engine, lab->walks, lab->slice, NULL);
    for (size_t c = 0; c < G_N_ELEMENTS(caps); c++) {
        CappedPlanner *planner = capped_planner_new(lab->walks, lab->slice, caps[c] * MINUTE);
        Losses losses = compare(unlimited, capped_planner_search(planner), &queries);
        add_losses(shares, delays, row_name(caps[c]).text, &losses);
        table_note(shares, "Of the %zu queries that have a journey without a cap.", losses.answered);
        ARRAY_FREE(losses.delays);
        capped_planner_free(planner);
    }
    search_free(unlimited);
    ARRAY_FREE(queries);
}

void measure_caps(const Lab *lab)
{
    measure_between(lab, "vertices", lab->graph->points.count);
    measure_between(lab, "stops", lab->graph->stop_count);
}
