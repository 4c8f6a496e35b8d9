/* What a person is shown by default: the best journeys for each number of rides, and a few that walk less. */
#pragma once

#include "ctl/answerer.h"

/* Asks again with less walking, and adds what is new to `response`, the answer to `request`, which has no window. If
 * that fails it warns, and leaves the response as it is. */
void choice_add(Answerer *answerer, const UltraRequest *request, RouteResponse *response);
