/* A GTFS feed written inline in a test, and its days as text. The feed starts with one agency in Berlin, a line R,
 * a service ALL for every day of 2021, and stops A to E on a meridian, 0, 1, 2, 4 and 5 hundredths of a degree from A.
 */
#pragma once

#include "import/gtfs/gtfs.h"
#include "support/tables.h"

#define AGENCY "# agency.txt\nagency_id,agency_name,agency_timezone\n"
#define STOPS "# stops.txt\nstop_id,stop_lat,stop_lon,location_type,parent_station,stop_name,platform_code\n"
#define CALENDAR                                                                                                       \
    "# calendar.txt\nservice_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
#define CALENDAR_DATES "# calendar_dates.txt\nservice_id,date,exception_type\n"
#define TRIPS "# trips.txt\ntrip_id,route_id,service_id,block_id,shape_id,trip_headsign\n"
#define STOP_TIMES                                                                                                     \
    "# stop_times.txt\n"                                                                                               \
    "trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,drop_off_type,shape_dist_traveled\n"
#define FREQUENCIES "# frequencies.txt\ntrip_id,start_time,end_time,headway_secs\n"
#define TRANSFERS "# transfers.txt\nfrom_stop_id,to_stop_id,transfer_type,min_transfer_time,from_trip_id,to_trip_id\n"

typedef struct {
    Feed feed;
    Report *report;
} InlineFeed;

/* The starting tables, with trip t from A at 8:00 to B at 8:10, and then those in `text` in their place. */
Tables inline_feed_tables(const char *text);

/* Both fail the test unless the feed reads and its catalog passes its check. */
InlineFeed inline_feed(const char *text);
InlineFeed inline_feed_from(const GtfsSource *sources, size_t count);
void inline_feed_fini(InlineFeed *inline_feed);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(InlineFeed, inline_feed_fini)

void assert_feed_refused(const char *text, const char *words);

/* Checks the first example of a warning, as "<count> <code> (<file> line <n>: <message>", up to where `start` ends. */
void assert_warned(const InlineFeed *inline_feed, const char *start);

Date date_of(const char *text);

/* Compares a date's trips, with no horizon, with lines such as "t-1: A 01:10, B 01:20/01:21 no-board, C 01:30:15".
 * A number after the id is the service day. */
void assert_day(const InlineFeed *inline_feed, const char *date, const char *expected);
