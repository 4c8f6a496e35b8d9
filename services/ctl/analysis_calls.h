/* An answerer's stop searches, boards, trips, lines, isochrones and matrices. Each sets the request's region. */
#pragma once

#include "common/analysis/queries.h"
#include "ctl/answerer.h"

typedef Ultra__V1__SearchStopsResponse StopsResponse;
typedef Ultra__V1__DeparturesResponse DeparturesResponse;
typedef Ultra__V1__TripResponse TripResponse;
typedef Ultra__V1__LinesResponse LinesResponse;
typedef Ultra__V1__IsochroneResponse IsochroneResponse;
typedef Ultra__V1__MatrixResponse MatrixResponse;

G_DEFINE_AUTOPTR_CLEANUP_FUNC(StopsResponse, response_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(DeparturesResponse, response_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TripResponse, response_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LinesResponse, response_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(IsochroneResponse, response_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(MatrixResponse, response_free)

StopsResponse *answerer_search_stops(Answerer *answerer, Ultra__V1__SearchStopsRequest *request, Error *error);
DeparturesResponse *answerer_departures(Answerer *answerer, Ultra__V1__DeparturesRequest *request, Error *error);
TripResponse *answerer_trip(Answerer *answerer, Ultra__V1__TripRequest *request, Error *error);
LinesResponse *answerer_lines(Answerer *answerer, Ultra__V1__LinesRequest *request, Error *error);
IsochroneResponse *answerer_isochrone(Answerer *answerer, Ultra__V1__IsochroneRequest *request, Error *error);

/* Hands each MatrixResponse to `receive`. */
bool answerer_matrix(Answerer *answerer, Ultra__V1__MatrixRequest *request, RpcReceiver *receive, void *context,
                     Error *error);
