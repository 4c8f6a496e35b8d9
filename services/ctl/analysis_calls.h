/* An answerer's stop searches, isochrones and matrices. Each sets the request's region. */
#pragma once

#include "common/analysis/queries.h"
#include "ctl/answerer.h"

typedef Ultra__V1__SearchStopsResponse StopsResponse;
typedef Ultra__V1__IsochroneResponse IsochroneResponse;
typedef Ultra__V1__MatrixResponse MatrixResponse;

G_DEFINE_AUTOPTR_CLEANUP_FUNC(StopsResponse, response_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(IsochroneResponse, response_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(MatrixResponse, response_free)

StopsResponse *answerer_search_stops(Answerer *answerer, Ultra__V1__SearchStopsRequest *request, Error *error);
IsochroneResponse *answerer_isochrone(Answerer *answerer, Ultra__V1__IsochroneRequest *request, Error *error);

/* Hands each MatrixResponse to `receive`. */
bool answerer_matrix(Answerer *answerer, Ultra__V1__MatrixRequest *request, RpcReceiver *receive, void *context,
                     Error *error);
