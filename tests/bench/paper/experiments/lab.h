/* What the experiments share: the network, the settings, and the tables that they fill. */
#pragma once

#include <jansson.h>

#include "import/plain.h"
#include "query/search.h"

enum { PAPER_CORE_DEGREE = 14 };

typedef struct {
    const Graph *graph;
    const Walks *walks;
    const Slice *slice; /* with what all engines need */
    int threads, sample, query_count;
    double speed; /* km/h, of the graph's edges */
    ARRAY(double) speeds;
    json_t *tables;
} Lab;

/* `across` says what the rows count, if the table is to be plotted; else it is NULL. The lab owns the table. */
json_t *table_new(const Lab *lab, const char *title, const char *across);
void table_note(json_t *table, const char *format, ...) __attribute__((format(printf, 2, 3)));
void table_set(json_t *table, const char *column, const char *row, double value);
void table_count(json_t *table, const char *column, const char *row, size_t count);

typedef struct {
    char text[32];
} RowName;

RowName row_name(double number);

/* Between the first `vertex_count` vertices, from 05:00 to 22:00, and the same on every call. */
PlainQueries random_queries(const Lab *lab, size_t vertex_count);

Pareto ask(Search *search, PlainQuery query);

/* The mean, in the better of two passes. */
double microseconds_per_query(const Engine *engine, const Walks *walks, const Slice *slice,
                              const PlainQueries *queries);

double lab_seconds(void);

typedef void Experiment(const Lab *lab);
Experiment measure_preprocessing, measure_threads, measure_parameters, measure_speeds, measure_queries, measure_ranks,
    measure_caps;
