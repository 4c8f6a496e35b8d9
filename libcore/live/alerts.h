/* The alerts of a region's messages: whom each is about, when, and what it says. Read-only once it is indexed. */
#pragma once

#include "live/live_catalog.h"
#include "live/reading.h"

typedef struct {
    int64_t start, end; /* the end is excluded */
} Period;

typedef struct {
    const char *language, *text;
} Wording;

typedef struct {
    uint32_t first, count;
} Range;

typedef struct {
    const char *id;
    Range periods; /* none is always */
    Range header, description, url;
    uint32_t cause, effect, severity;
} Alert;

/* All that it names must match. A field that names nothing is NO_ID. */
typedef struct {
    uint32_t alert, feed;
    uint32_t agency, line, route_type, direction, trip;
    uint32_t date, start; /* a service date, and seconds into it */
    LocationId place;
} Selector;

/* Zeroed, it is empty. */
typedef struct {
    ARRAY(Alert) alerts;
    ARRAY(Period) periods;
    ARRAY(Wording) wordings;
    ARRAY(Selector) selectors;
    GStringChunk *texts;
    /* Each selector is in one list: that of its place, or else of its line, or else the last one. */
    Lists by_place, by_line;
    const LiveCatalog *catalog;
    GPtrArray *zones; /* per agency */
    bool has_closures;
} Alerts;

/* alert_reading.c: after all added trips are in the catalog, since an alert may name one. */
void alerts_add(Alerts *alerts, const Reading *reading, const LiveCatalog *catalog, const Rt__Entity *entity);

/* The catalog must stay where it is. */
void alerts_index(Alerts *alerts, const LiveCatalog *catalog, GPtrArray *zones);
void alerts_fini(Alerts *alerts);

/* A time that a run spends at a stop, or with NO_ID for that, on its way. Both ends are included. */
typedef struct {
    StopId stop;
    int64_t from, until;
} Presence;

/* Appends the alerts about a presence that `found` does not have yet, up to a limit. With no run, they are those about
 * the stop alone. */
void alerts_find(const Alerts *alerts, const RunName *run, Presence presence, Indexes *found);

/* `language` may be NULL. The texts belong to `alerts`. */
UltraAlert alerts_show(const Alerts *alerts, uint32_t alert, const char *language);

/* Skips the calls that NO_SERVICE closes: those at a stop that it names, and all of a run that it names. Returns
 * whether there are any. */
bool alerts_close_calls(const Alerts *alerts, const RunName *run, LiveCall *calls, uint32_t count);

/* Changes whenever the closures between two times do. */
void alerts_hash_closures(const Alerts *alerts, int64_t from, int64_t until, GByteArray *bytes);
