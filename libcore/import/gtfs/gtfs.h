/* GTFS feeds, read into memory once and then unrolled date by date. docs/input.md has the rules. */
#pragma once

#include "base/report.h"
#include "import/sites.h"
#include "timetable/day.h"

enum { DEFAULT_CHANGE_TIME = 60, DEFAULT_HORIZON = 12 * 3600 };

typedef struct {
    const char *name; /* NULL or empty for none: one feed then keeps its own ids, and several take their file names */
    const char *path; /* a zip file or a folder */
} GtfsSource;

typedef struct {
    const GtfsSource *sources; /* the first gives the region its time zone */
    size_t source_count;
    Seconds change_time;
} GtfsOptions;

typedef struct Schedule Schedule;

/* All the feeds of a region. Read-only once it is read. */
typedef struct {
    Catalog catalog;
    Sites sites;
    ARRAY(DateRange) dates; /* per feed: the first and last service dates on which it runs a trip */
    Schedule *schedule;
} Feed;

/* The trips that can be ridden from `look_back` before a date's midnight until `horizon` past its end. */
typedef struct {
    Date date;
    Seconds look_back, horizon;
    bool has_bikes; /* a profile takes a bike along, so trips that bar it need routes of their own */
} DayWindow;

/* On failure the feed is left empty. */
bool gtfs_read(Feed *feed, const GtfsOptions *options, Report *report, Error *error);
void feed_fini(Feed *feed);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Feed, feed_fini)

/* The runs, with frequencies expanded, that one feed has on a service date. */
uint64_t feed_trips_on(const Feed *feed, uint32_t feed_index, Date date);

/* Of some service dates, with frequencies expanded and no horizon. */
typedef struct {
    uint64_t most_events; /* on one of them */
    Date busiest;
    uint64_t runs; /* on all of them */
} FeedSize;

FeedSize feed_size(const Feed *feed, Date from, uint32_t days);

/* For `days` dates from `from`: fails with ULTRA_OUT_OF_RANGE and the feeds' dates if no feed covers any of them, and
 * warns of each feed that starts later or ends sooner. */
bool feed_check_dates(const Feed *feed, Date from, uint32_t days, Report *report, Error *error);

/* Times count from the date's midnight in the region's zone. Give `trips` to timetable_build, and the sources that it
 * returns to day_reorder. Free both with schema_free. Fails past the limit on stop events, and leaves both empty. */
bool feed_unroll(const Feed *feed, DayWindow window, TripList *trips, Day *day, Error *error);
