/* The requests of StopService and AnalysisService, checked and put in the library's terms. A query points into its
 * message, and an error names the field. */
#pragma once

#include "analysis/isochrone.h"
#include "analysis/matrix_job.h"
#include "stops/search.h"
#include "ultra/v1/analysis.pb-c.h"
#include "ultra/v1/stops.pb-c.h"

#define SEARCH_STOPS_PATH "/ultra.v1.StopService/SearchStops"
#define ISOCHRONE_PATH "/ultra.v1.AnalysisService/Isochrone"
#define MATRIX_PATH "/ultra.v1.AnalysisService/Matrix"

enum {
    MOST_NAME_BYTES = 200,
    USUAL_FOUND_STOPS = 10,
    MOST_FOUND_STOPS = 1000,
    MOST_CUTOFFS = 12,
    LEAST_GRID_METRES = 10,
    USUAL_GRID_METRES = 50,
    MOST_GRID_METRES = 1000,
    MOST_MATRIX_PLACES = 5000, /* origins, and as many destinations */
    MOST_MATRIX_MINUTES = 240,
    USUAL_PERCENTILE = 50,
    MOST_MATRIX_SEARCHES = 600000,
};

bool stop_query_read(const Ultra__V1__SearchStopsRequest *message, StopQuery *query, Error *error);
bool isochrone_query_read(const Ultra__V1__IsochroneRequest *message, IsochroneQuery *query, Error *error);

/* Free the query also on failure. */
bool matrix_query_read(const Ultra__V1__MatrixRequest *message, MatrixQuery *query, Error *error);
void matrix_query_fini(MatrixQuery *query);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(MatrixQuery, matrix_query_fini)
