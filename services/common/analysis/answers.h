/* The replies of StopService and AnalysisService. Each is one whole message, appended in the wire format. */
#pragma once

#include "common/analysis/queries.h"
#include "common/rpc/wire.h"

/* The matches' snapshots must still be open. */
void answer_stops(Wire *wire, const StopMatches *matches);

bool answer_isochrone(Wire *wire, Binding *binding, const UltraSnapshot *snapshot, const IsochroneQuery *query,
                      Error *error);

/* Takes one step of the job, and appends a row if that gives one. */
MatrixStep answer_matrix_step(Wire *wire, Binding *binding, const UltraSnapshot *snapshot, MatrixJob *job,
                              Error *error);
