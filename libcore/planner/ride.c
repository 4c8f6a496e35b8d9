#include "planner/ride.h"

#include <string.h>

#include "base/date.h"
#include "planner/options.h"

static void add_details(UltraRide *ride, const Catalog *catalog, TripPart part)
{
    const TripDetails *trip = &catalog->details.trips.at[part.trip];
    ride->trip_short_name = catalog_text(catalog, trip->short_name);
    ride->direction = trip->direction;
    ride->bikes_allowed = trip->bikes;
    ride->stop_sequences = &catalog->details.sequences.at[trip->first_sequence + part.board];
    if (trip->first_note == NO_ID)
        return;
    const CallNote *notes = &catalog->details.notes.at[trip->first_note];
    if (notes[part.board].headsign)
        ride->headsign = catalog_text(catalog, notes[part.board].headsign);
    ride->pickup = notes[part.board].pickup;
    ride->drop_off = notes[part.alight].drop_off;
}

UltraRide ride_describe(const Catalog *catalog, TripPart part)
{
    const CatalogTrip *trip = &catalog->trips.at[part.trip];
    const Line *line = &catalog->lines.at[trip->line];
    UltraRide ride = {.trip_id = catalog_text(catalog, trip->id),
                      .headsign = catalog_text(catalog, trip->headsign),
                      .agency_name = catalog_text(catalog, catalog->agencies.at[line->agency].name),
                      .line_id = catalog_text(catalog, line->id),
                      .line_name = catalog_text(catalog, line->name),
                      .line_long_name = catalog_text(catalog, line->long_name),
                      .color = catalog_text(catalog, line->color),
                      .text_color = catalog_text(catalog, line->text_color),
                      .route_type = line->route_type,
                      .agency_id = catalog_text(catalog, catalog->agencies.at[line->agency].id),
                      .mode = mode_of_route_type(line->route_type),
                      .trip_short_name = ""};
    DateText date = date_text(part.service_date);
    memcpy(ride.service_date, date.text, sizeof ride.service_date);
    /* A ride that is only a step out of a seat and back has one call, and so no two ends to number. */
    if (catalog->details.trips.count && part.board < part.alight)
        add_details(&ride, catalog, part);
    return ride;
}
