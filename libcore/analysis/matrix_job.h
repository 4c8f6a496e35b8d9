/* A travel time matrix that is worked out a little at a time. Between two steps it points into no snapshot and no
 * search, so each step may have another thread's search, and a newer snapshot. */
#pragma once

#include "analysis/travel.h"

enum { MOST_PERCENTILES = 9, NO_JOURNEY = -1 };

typedef ARRAY(UltraPlace) PlaceList;

typedef struct {
    TravelSettings travel;
    PlaceList rows, columns; /* neither is empty; the searches start from the rows */
    uint32_t minutes;        /* of the window; 0 for none */
    uint32_t percentiles[MOST_PERCENTILES];
    size_t percentile_count;
    Seconds longest; /* up to MOST_REACH_SECONDS */
} MatrixQuery;

typedef struct {
    uint32_t column;
    char *message;
} ColumnError;

/* It lasts until the job's next step. */
typedef struct {
    const MatrixQuery *query;
    uint32_t index;
    const char *error; /* NULL, or else the next three are unset */
    const Seconds *seconds;
    const uint32_t *trips;
    const Seconds *percentiles;       /* a run of columns for each of the query's */
    const ColumnError *column_errors; /* only with a snapshot's first row */
    size_t column_error_count;
    const char *profile, *engine;
} MatrixRow;

typedef struct MatrixJob MatrixJob;

typedef enum { MATRIX_FAILED, MATRIX_WORKING, MATRIX_HAS_ROW } MatrixStep;

/* The query must last as long as the job. */
MatrixJob *matrix_job_new(const MatrixQuery *query);
void matrix_job_free(MatrixJob *job);

/* Runs at most LANES searches, or finds the columns' places. Call it until the job is done. */
MatrixStep matrix_job_step(MatrixJob *job, Binding *binding, const UltraSnapshot *snapshot, MatrixRow *row,
                           Error *error);
bool matrix_job_is_done(const MatrixJob *job);
