/* libultra: what calls at a stop, and where it goes.
 *
 * The rules of ultra.h hold. These functions keep no state, so any thread may call them. Each returns NULL on failure,
 * or else an answer for the caller to free. Its texts last until then, or until the snapshot is closed. */
#pragma once

#include "ultra.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    ULTRA_USUAL_DEPARTURES = 20,
    ULTRA_MAX_DEPARTURES = 1000,
    ULTRA_MAX_BOARD_SECONDS = 7 * 24 * 3600,
    ULTRA_MAX_BOARD_LINES = 256,
};

typedef struct {
    UltraLocation location;
    const char *code; /* the feed's stop_code */
} UltraStop;

/* What GTFS calls a route. */
typedef struct {
    const char *id, *name, *long_name;
    const char *color, *text_color; /* RRGGBB, or empty */
    const char *agency_id, *agency_name;
    int32_t route_type; /* GTFS's, basic or extended */
    UltraMode mode;     /* the route type's group */
} UltraLine;

/* One vehicle's journey along a trip. A trip may have many, on many dates. */
typedef struct {
    const char *trip_id, *trip_short_name;
    UltraLine line;
    UltraStop origin, destination; /* its first and last stop */
    int64_t start;                 /* when it leaves the first, by the timetable */
    UltraDirection direction;
    UltraBikes bikes_allowed;
    char service_date[11]; /* YYYY-MM-DD */
    bool is_live;          /* live data covers it */
    bool is_cancelled;
    bool is_added; /* by live data */
    uint64_t reserved[2];
} UltraRun;

/* A run's halt at a stop. */
typedef struct {
    UltraStop stop;
    int64_t arrival, departure; /* by live data if there is any */
    int64_t scheduled_arrival, scheduled_departure;
    const char *headsign; /* what the vehicle shows here */
    UltraArrangement pickup, drop_off;
    uint32_t stop_sequence; /* the feed's, if the snapshot has it */
    bool has_stop_sequence;
    bool can_board, can_alight;
    bool is_cancelled;                       /* the run is, or skips this stop */
    bool arrival_is_live, departure_is_live; /* the time is a prediction */
    bool is_moved; /* live data has it at another stop than the timetable, such as another platform */
    UltraStop scheduled_stop;
    uint64_t reserved[2];
} UltraCall;

/* A row of a board. */
typedef struct {
    UltraRun run;
    UltraCall call;
    bool through_only; /* nobody gets on, or for an arrival off, but riders stay on board from one trip to the next */
    const UltraAlert *alerts;
    size_t alert_count;
    uint64_t reserved[2];
} UltraDeparture;

typedef struct {
    const char *stop_id; /* a stop or station */
    int64_t time;        /* the earliest to list */
    bool arrivals;
    bool schedule_only; /* no live data */
    bool has_window;    /* without one, the board goes on to the end of the timetable */
    uint32_t window_seconds;
    uint32_t limit;       /* 0 for ULTRA_USUAL_DEPARTURES */
    uint32_t modes;       /* a sum of 1 << UltraMode; 0 for all */
    UltraIds lines;       /* none for all */
    const char *cursor;   /* NULL, or one from the answer to the same request */
    const char *language; /* for alerts; may be NULL */
    uint64_t reserved[4];
} UltraBoardRequest;

typedef struct {
    UltraStop stop;
    const UltraDeparture *departures; /* by time */
    size_t departure_count;
    const char *earlier_cursor, *later_cursor; /* empty if there is nothing more */
    const UltraNotice *notices;
    size_t notice_count;
    const UltraAlert *alerts; /* about the stop as a whole */
    size_t alert_count;
} UltraBoard;

/* What leaves from a stop or station, or arrives there. The board may gain fields at its end. */
UltraBoard *ultra_board(const UltraSnapshot *snapshot, const UltraBoardRequest *request, UltraError *error);
void ultra_board_free(UltraBoard *board);

/* Picks the run that leaves nearest to the time: from the stop, or else the call, or else its first stop. */
typedef struct {
    const char *trip_id;
    const char *service_date; /* YYYY-MM-DD; NULL for any */
    int64_t time;
    bool has_time; /* without one, it is the earliest run */
    bool has_stop_sequence;
    bool schedule_only;
    uint32_t stop_sequence;
    const char *stop_id;  /* may be NULL */
    const char *language; /* for alerts; may be NULL */
    uint64_t reserved[4];
} UltraTripRequest;

typedef struct {
    UltraRun run;
    const UltraCall *calls; /* at least two */
    size_t call_count;
    const char *polyline;               /* encoded polyline, five decimals */
    const UltraDeparture *continues_as; /* the trips that riders may stay on board for */
    size_t continuation_count;
    const UltraAlert *alerts;
    size_t alert_count;
} UltraTrip;

/* One run, with its stops, times and shape. The trip may gain fields at its end. */
UltraTrip *ultra_trip(const UltraSnapshot *snapshot, const UltraTripRequest *request, UltraError *error);
void ultra_trip_free(UltraTrip *trip);

typedef struct {
    UltraLine line;
    UltraIds headsigns; /* of its departures, the most frequent first */
    uint64_t reserved[2];
} UltraServingLine;

typedef struct {
    UltraStop stop;
    const UltraServingLine *lines; /* by mode, and then by name */
    size_t line_count;
} UltraLines;

/* The lines that one can get on or off at a stop or station, on any of the snapshot's dates. */
UltraLines *ultra_lines(const UltraSnapshot *snapshot, const char *stop_id, UltraError *error);
void ultra_lines_free(UltraLines *lines);

#ifdef __cplusplus
}
#endif
