/* StopService's requests for boards, trips and lines, checked and put in libultra's terms. A request points into its
 * message, and an error names the field. */
#pragma once

#include "base/error.h"
#include "ultra/stops.h"
#include "ultra/v1/stops.pb-c.h"

#define DEPARTURES_PATH "/ultra.v1.StopService/Departures"
#define TRIP_PATH "/ultra.v1.StopService/Trip"
#define LINES_PATH "/ultra.v1.StopService/Lines"

bool board_request_read(const Ultra__V1__DeparturesRequest *message, UltraBoardRequest *request, Error *error);
bool trip_request_read(const Ultra__V1__TripRequest *message, UltraTripRequest *request, Error *error);
