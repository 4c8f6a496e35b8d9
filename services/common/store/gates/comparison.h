/* What the gates share. Feeds are judged one by one, so that a large one cannot hide the ruin of a small one. */
#pragma once

#include "common/store/gates/gates.h"

#define ALL_FEEDS (NO_ID - 1)

enum { COLLAPSE_PERCENT = 50, CUT_PERCENT = 33 };

/* One feed of a snapshot, all of them, or with NO_ID, none. */
typedef struct {
    const UltraSnapshot *snapshot;
    uint32_t feed;
} FeedView;

/* Two dates that should have much the same service. */
typedef struct {
    Date before, after;
} DatePair;

typedef struct {
    FeedView before, after;
    const char *subject; /* "the feed" or "feed NAME" */
    ARRAY(DatePair) dates;
    int collapse_percent; /* a greater loss is a collapse */
    json_t *faults;
} Comparison;

/* Calls `visit` for each route that has trips of the feed on the date's own service day, with their number. */
typedef void RouteVisitor(void *context, const SnapshotDay *day, const Route *route, uint32_t trips);
void visit_routes(FeedView view, Date date, RouteVisitor *visit, void *context);

/* The catalog's stop at a position of a route, or NO_ID if nobody may board or alight there. */
StopId served_stop(const Catalog *catalog, const SnapshotDay *day, const Route *route, uint32_t position);

/* Sets `is_served` for the stops of a date, and returns its stop events. It has a place for each real stop. */
uint64_t mark_served_stops(FeedView view, Date date, bool *is_served);

void add_fault(json_t *faults, const char *code, const char *format, ...) __attribute__((format(printf, 3, 4)));

static inline bool loses_more(double had, double kept, int percent)
{
    return (had - kept) * 100 > had * percent;
}

static inline bool view_holds(FeedView view, uint32_t feed)
{
    return view.feed == ALL_FEEDS || view.feed == feed;
}

void check_stop_positions(const Comparison *comparison);
void check_times(const Comparison *comparison);
void check_journeys(const Comparison *comparison);
void check_streets(const UltraSnapshot *before, const UltraSnapshot *after, int collapse_percent, json_t *faults);
