/* What the catalog tells a rider about a ride. */
#pragma once

#include "timetable/catalog.h"

/* A part of one run of a trip, between two of its calls as day_call counts them. */
typedef struct {
    CatalogTripId trip;
    Date service_date;
    uint32_t board, alight;
} TripPart;

/* Fills in all but stays_on_board and the stops passed. */
UltraRide ride_describe(const Catalog *catalog, TripPart part);

/* For two rides in one vehicle. Nobody gets off or on between them, so there is nothing to arrange. */
static inline void ride_stay_on_board(UltraRide *before, UltraRide *after)
{
    after->stays_on_board = true;
    before->drop_off = after->pickup = ULTRA_ARRANGE_NOTHING;
}
