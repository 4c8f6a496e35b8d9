/* A snapshot's catalog, with the trips and lines that live data adds after its own. The arrays that grow are copied at
 * the first addition, and the others stay the snapshot's. */
#pragma once

#include "base/lists.h"
#include "timetable/catalog.h"

typedef struct {
    Catalog catalog;
    size_t own_trips;    /* the snapshot's */
    Indexes stands_for;  /* per added trip: the trip that it replaces, or else itself */
    GHashTable *trip_of; /* an added trip's id to 1 + its number */
    GHashTable *line_of; /* likewise */
} LiveCatalog;

void live_catalog_init(LiveCatalog *live, const Catalog *catalog);
void live_catalog_fini(LiveCatalog *live);

/* Takes any bytes, and NULL. */
TextId live_catalog_add_text(LiveCatalog *live, const char *text);

/* A line that only live data knows, run like `model`. One id gives one line. */
LineId live_catalog_add_line(LiveCatalog *live, const char *id, const char *name, LineId model);

/* Returns where they start. */
uint32_t live_catalog_add_sequences(LiveCatalog *live, const Indexes *sequences);

/* `replaced` may be NO_ID. */
CatalogTripId live_catalog_add_trip(LiveCatalog *live, CatalogTrip trip, TripDetails details, CatalogTripId replaced);

/* NO_ID if no trip with this whole id has been added. */
CatalogTripId live_catalog_find_added(const LiveCatalog *live, const char *id);

/* What rules, alerts and the names of runs call a trip. */
static inline CatalogTripId live_catalog_name_of(const LiveCatalog *live, CatalogTripId trip)
{
    return trip < live->own_trips ? trip : live->stands_for.at[trip - live->own_trips];
}
