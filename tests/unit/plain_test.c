/* The reader of plain networks. */
#include "import/plain.h"
#include "support/tables.h"
#include "support/test.h"

#define VERTICES "# vertices.csv\nvertex,lat,lon,stop_id,buffer\n"
#define EDGES "# edges.csv\nfrom,to,seconds\n"
#define EVENTS "# stop_events.csv\ntrip,vertex,arrival,departure,board,alight\n"
#define NETWORK                                                                                                        \
    VERTICES "0,49.5,-8.25,b,60\n2,49,8.1,,\n1,49,8,a,0\n" EDGES "2,0,7\n0,2,5\n0,1,0\n" EVENTS                        \
             "x,0,-5,10,1,0\nx,1,20,20,,\ny,1,30,30,1,1\ny,0,30,30,0,1\n"

static void reads_graph_trips_and_names(void **state G_GNUC_UNUSED)
{
    g_auto(Tables) tables = tables_write(NETWORK);
    g_auto(PlainNetwork) network = {0};
    Error error;
    assert_succeeded(plain_read(&network, tables.folder, &error), &error);
    assert_succeeded(graph_check(&network.graph, &error) && catalog_check(&network.catalog, &error), &error);
    assert_int_equal(network.graph.stop_count, 2);
    assert_int_equal(network.graph.points.at[0].lon, -82500000);
    assert_memory_equal(network.graph.first_edge.at, ((EdgeId[]){0, 2, 2, 3}), 4 * sizeof(EdgeId));
    assert_memory_equal(network.graph.edges.at, ((Edge[]){{1, 0}, {2, 5}, {0, 7}}), 3 * sizeof(Edge));
    assert_memory_equal(network.trips.first_call.at, ((uint32_t[]){0, 2, 4}), 3 * sizeof(uint32_t));
    const Call calls[] = {{0, -5, 10, CAN_BOARD}, {1, 20, 20, 3}, {1, 30, 30, 3}, {0, 30, 30, CAN_ALIGHT}};
    assert_memory_equal(network.trips.calls.at, calls, sizeof calls);
    assert_int_equal(network.trips.buffers.at[0], 60);
    assert_false(network.trips.first_boarding_is_free);
    assert_int_equal(catalog_find(&network.catalog, "a"), 1);
    assert_string_equal(catalog_text(&network.catalog, network.catalog.trips.at[network.day.trips.at[1].trip].id), "y");
}

static void names_the_place_and_cause_of_a_fault(void **state G_GNUC_UNUSED)
{
    static const char *const faults[][2] = {
        {VERTICES "0,0,0,a,0\n2,0,0,,\n", "vertices.csv line 3: found vertex 2 where 1 is due"},
        {VERTICES "0,0,0,,\n1,0,0,a,0\n", "vertices.csv line 3: stops must have lower numbers"},
        {VERTICES "0,nan,0,a,0\n", "vertices.csv line 2: lat \"nan\" is not a number"},
        {VERTICES, "there are no vertices"},
        {EDGES "0,3,1\n", "edges.csv line 2: to is 3, outside the limits of 0 to 2"},
        {EDGES "0,1,-1\n", "seconds is -1, outside the limits"},
        {EDGES "0,1\n", "edges.csv line 2: seconds is blank"},
        {EVENTS "x,2,0,0\n", "vertex 2 is not a stop"},
        {EVENTS "x,0,5,5\nx,1,4,4\n", "stop_events.csv line 3: time runs backwards"},
        {EVENTS "x,0,5,5\ny,1,4,4\n", "stop_events.csv line 2: this trip has one row"},
        {EVENTS "x,0,1,1\nx,1,2,2\ny,0,1,1\ny,1,2,2\nx,0,3,3\n", "line 6: trip x came before"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(faults); i++) {
        g_auto(Tables) tables = tables_write(NETWORK);
        tables_add(&tables, faults[i][0]);
        PlainNetwork network;
        Error error;
        assert_failed_with(plain_read(&network, tables.folder, &error), &error, faults[i][1]);
    }
}

static void reads_queries_within_the_network(void **state G_GNUC_UNUSED)
{
    g_auto(Tables) tables = tables_write("# q.csv\nsource,target,departure,pareto\n0,2,100,0:5 1:4\n");
    g_autofree char *path = g_build_filename(tables.folder, "q.csv", NULL);
    PlainQueries queries;
    Error error;
    assert_succeeded(plain_read_queries(&queries, path, 3, &error), &error);
    assert_int_equal(queries.count, 1);
    assert_memory_equal(queries.at, (&(PlainQuery){0, 2, 100}), sizeof(PlainQuery));
    ARRAY_FREE(queries);
    assert_failed_with(plain_read_queries(&queries, path, 2, &error), &error, "line 2: target is 2");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_graph_trips_and_names),
        cmocka_unit_test(names_the_place_and_cause_of_a_fault),
        cmocka_unit_test(reads_queries_within_the_network),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
