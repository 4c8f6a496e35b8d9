#include "bench/paper/experiments/lab.h"

#include <time.h>

#include "ctl/timing.h"

json_t *table_new(const Lab *lab, const char *title, const char *across)
{
    json_t *table = json_pack("{ss ss* s{}}", "title", title, "across", across, "columns");
    json_array_append_new(lab->tables, table);
    return table;
}

void table_note(json_t *table, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    json_object_set_new(table, "note", json_vsprintf(format, arguments));
    va_end(arguments);
}

static void set_cell(json_t *table, const char *column, const char *row, json_t *value)
{
    json_t *columns = json_object_get(table, "columns");
    if (!json_object_get(columns, column))
        json_object_set_new(columns, column, json_object());
    json_object_set_new(json_object_get(columns, column), row, value);
}

void table_set(json_t *table, const char *column, const char *row, double value)
{
    set_cell(table, column, row, json_real(value));
}

void table_count(json_t *table, const char *column, const char *row, size_t count)
{
    set_cell(table, column, row, json_integer((json_int_t)count));
}

RowName row_name(double number)
{
    RowName name;
    g_snprintf(name.text, sizeof name.text, "%g", number);
    return name;
}

PlainQueries random_queries(const Lab *lab, size_t vertex_count)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    PlainQueries queries = {0};
    ARRAY_RESIZE(queries, (size_t)lab->query_count);
    for (size_t q = 0; q < queries.count; q++) {
        queries.at[q].source = (VertexId)g_rand_int_range(random, 0, (int32_t)vertex_count);
        queries.at[q].target = (VertexId)g_rand_int_range(random, 0, (int32_t)vertex_count);
        queries.at[q].departure = g_rand_int_range(random, FIRST_RANDOM_DEPARTURE, LAST_RANDOM_DEPARTURE);
    }
    return queries;
}

Pareto ask(Search *search, PlainQuery query)
{
    Anchor origin = {query.source, 0}, destination = {query.target, 0};
    return search_route(search, &(Query){{&origin, 1}, {&destination, 1}, query.departure, NEVER});
}

double microseconds_per_query(const Engine *engine, const Walks *walks, const Slice *slice, const PlainQueries *queries)
{
    Search *search = search_new();
    search_bind(search, engine, walks, slice, NULL);
    double best = G_MAXDOUBLE;
    for (int pass = 0; pass < 2; pass++) {
        double start = lab_seconds();
        for (size_t q = 0; q < queries->count; q++)
            ask(search, queries->at[q]);
        double seconds = lab_seconds() - start;
        best = MIN(best, seconds);
    }
    search_free(search);
    return best * G_USEC_PER_SEC / (double)queries->count;
}

double lab_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}
