/* libultra: plan journeys on a snapshot, in your own process.
 *
 * A snapshot is read-only and may be shared by any number of threads. A planner holds one thread's
 * scratch memory. Functions that can fail return false or NULL and fill in the caller's error.
 * Times are Unix seconds, and text is UTF-8 and never NULL unless a field says so.
 *
 * Later versions give meaning to the `reserved` fields, so a program keeps working with a newer library. Start every
 * request zeroed, as an initialiser does. Enumerations may gain values, and UltraRide may gain fields at its end. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    ULTRA_OK,
    ULTRA_INVALID,      /* bad input or argument */
    ULTRA_NOT_FOUND,    /* no such file, stop, profile, or street near a position */
    ULTRA_OUT_OF_RANGE, /* a date that is not covered */
    ULTRA_TOO_LARGE,    /* past a stated limit */
    ULTRA_CORRUPT,      /* stored bytes that fail a check */
    ULTRA_IO,           /* the system or a store failed */
    ULTRA_CANCELLED,
} UltraStatus;

typedef struct {
    UltraStatus status;
    char message[1024];
} UltraError;

typedef struct UltraSnapshot UltraSnapshot;
typedef struct UltraPlanner UltraPlanner;

typedef struct {
    double lat, lon;
} UltraPosition;

typedef struct {
    const char *stop_id; /* a stop or station; NULL to use the position */
    UltraPosition position;
} UltraPlace;

enum {
    ULTRA_MAX_WINDOW_SECONDS = 24 * 3600,
    ULTRA_MAX_CHANGE_SECONDS = 3600,
    ULTRA_MAX_AVOIDED = 256, /* agencies, and as many lines */
    ULTRA_MAX_SLACK_SECONDS = 24 * 3600,
    ULTRA_DEFAULT_SLACK_SECONDS = 900,
    ULTRA_MAX_WALKING_SECONDS = 24 * 3600,
    ULTRA_MIN_SPEED_KMH = 1,
    ULTRA_MAX_SPEED_KMH = 60,
    ULTRA_MAX_VIA = 4,
    ULTRA_MAX_STAY_SECONDS = 12 * 3600,
    ULTRA_MAX_JOURNEYS = 100,
};

/* Groups of GTFS's basic and extended route types. */
typedef enum {
    ULTRA_TRAM = 1, /* and cable tram */
    ULTRA_METRO,    /* and monorail */
    ULTRA_RAIL,
    ULTRA_BUS, /* and trolleybus */
    ULTRA_COACH,
    ULTRA_FERRY,
    ULTRA_CABLE, /* aerial lift and funicular */
    ULTRA_AIR,
    ULTRA_TAXI,
    ULTRA_OTHER_MODE,
} UltraMode;

typedef struct {
    const char *const *at;
    size_t count;
} UltraIds;

/* Zeroed, they ask for nothing. */
typedef struct {
    uint32_t max_trips;   /* 0 for no limit */
    uint32_t avoid_modes; /* a sum of 1 << UltraMode */
    UltraIds avoid_agencies, avoid_lines;
    uint32_t min_change_seconds;  /* the least time to spare between two rides, if more than the snapshot's */
    bool wheelchair;              /* no trips or stops marked as inaccessible; the default profile is "wheelchair" */
    uint32_t slack_seconds;       /* with less_walking: how much worse in time than the best a journey may be */
    uint32_t max_walking_seconds; /* of all a journey's transfers together */
    uint32_t max_journeys;        /* 0 for all */
    bool less_walking;            /* walking is a criterion, beside time and trips */
    bool has_slack, has_max_walking;
    bool directions;                          /* gives each transfer its steps */
    double speed_kmh;                         /* 0 for the profile's */
    const char *first_profile, *last_profile; /* for the transfer before the first ride, and after the last; or NULL */
    bool schedule_only;                       /* leaves out all live data */
    uint8_t reserved[7];
} UltraOptions;

/* A place to pass through. */
typedef struct {
    UltraPlace place;
    uint32_t stay_seconds; /* at least */
    uint64_t reserved[2];
} UltraVia;

typedef struct {
    UltraPlace origin, destination;
    int64_t time;        /* the earliest departure, or the latest arrival */
    const char *profile; /* NULL for the default */
    bool arrive_by;
    uint32_t window_seconds; /* answers for all times up to so long after `time`, or before it for arrive_by */
    const char *cursor;      /* NULL, or one from the answer to the same request */
    UltraOptions options;
    const UltraVia *via; /* in the order of travel */
    size_t via_count;
    const char *language; /* for the texts of alerts, such as "pt-BR"; or NULL */
    uint64_t reserved[3];
} UltraRequest;

/* Where a leg starts or ends. The texts are empty for a bare position. */
typedef struct {
    const char *stop_id, *name, *platform;
    UltraPosition position;
} UltraLocation;

typedef struct {
    UltraLocation location;
    int64_t arrival, departure;
} UltraStopCall;

/* GTFS's direction_id, which tells a line's two directions apart. */
typedef enum { ULTRA_DIRECTION_UNKNOWN, ULTRA_DIRECTION_0, ULTRA_DIRECTION_1 } UltraDirection;

/* GTFS's bikes_allowed. */
typedef enum { ULTRA_BIKES_UNKNOWN, ULTRA_BIKES_YES, ULTRA_BIKES_NO } UltraBikes;

/* What a rider must do for the vehicle to stop, numbered as GTFS's pickup_type and drop_off_type. */
typedef enum { ULTRA_ARRANGE_NOTHING, ULTRA_ARRANGE_BY_PHONE = 2, ULTRA_ARRANGE_WITH_DRIVER } UltraArrangement;

/* An agency's message to riders, as plain text. The three codes are GTFS-Realtime's, or 0 if it gives none. */
typedef struct {
    const char *id, *header, *description, *url;
    const char *language; /* may be empty */
    uint32_t cause, effect, severity;
    uint64_t reserved[2];
} UltraAlert;

/* What live data says of a vehicle's halt. */
typedef struct {
    int64_t scheduled_arrival, scheduled_departure;
    const UltraLocation *scheduled_location; /* NULL unless the halt has moved, as to another platform */
    const char *scheduled_stop_code;         /* with that */
    bool arrival_is_live, departure_is_live; /* the time is a prediction */
    bool is_skipped;
    uint64_t reserved[2];
} UltraLiveCall;

typedef struct {
    const char *trip_id, *headsign; /* what the vehicle shows at the leg's origin */
    const char *agency_id, *agency_name;
    const char *line_id, *line_name, *line_long_name;
    const char *color, *text_color;    /* RRGGBB, or empty */
    int32_t route_type;                /* GTFS's, basic or extended */
    UltraMode mode;                    /* the route type's group */
    char service_date[11];             /* YYYY-MM-DD */
    bool stays_on_board;               /* the vehicle is the one of the ride before */
    const UltraStopCall *stops_passed; /* between the leg's ends */
    size_t stops_passed_count;
    const char *trip_short_name; /* such as a train's number */
    UltraDirection direction;
    UltraBikes bikes_allowed;
    UltraArrangement pickup, drop_off; /* at the leg's origin, and at its destination */
    /* The feed's stop_sequence at the origin, each stop passed and the destination. NULL if the snapshot has none. */
    const uint32_t *stop_sequences;
    const UltraLiveCall *live_calls; /* for the same halts; NULL if there is no live data in force */
    const UltraAlert *alerts;
    size_t alert_count;
    bool is_updated; /* live data covers the run */
    bool is_added;   /* the trip is not in the timetable */
} UltraRide;

typedef struct {
    UltraLocation origin, destination;
    int64_t departure, arrival;
    const UltraRide *ride; /* NULL for a transfer: a walk, cycle or drive */
    uint32_t metres;       /* of a transfer */
    uint32_t reaches_via;  /* the number, from 1, of the request's place that the leg ends at; or 0 */
    const char *polyline;  /* encoded polyline, five decimals */
    /* The feed's stop_code of the origin, each stop that a ride passes, and the destination. */
    const char *const *stop_codes;
    const char *profile; /* of a transfer; empty for a ride */
} UltraLeg;

/* How a step follows the one before. */
typedef enum {
    ULTRA_TURN_DEPART = 1,
    ULTRA_TURN_STRAIGHT,
    ULTRA_TURN_SLIGHT_LEFT,
    ULTRA_TURN_LEFT,
    ULTRA_TURN_SHARP_LEFT,
    ULTRA_TURN_SLIGHT_RIGHT,
    ULTRA_TURN_RIGHT,
    ULTRA_TURN_SHARP_RIGHT,
    ULTRA_TURN_AROUND,
    ULTRA_TURN_ENTER_STATION,
    ULTRA_TURN_LEAVE_STATION,
} UltraTurn;

/* What a step runs on. */
typedef enum {
    ULTRA_WAY_UNKNOWN,
    ULTRA_WAY_STREET,
    ULTRA_WAY_PATH,
    ULTRA_WAY_CROSSING,
    ULTRA_WAY_STAIRS,
    ULTRA_WAY_ESCALATOR,
    ULTRA_WAY_LIFT,
    ULTRA_WAY_MOVING_WALKWAY,
    ULTRA_WAY_PLATFORM,
    ULTRA_WAY_CORRIDOR,
    ULTRA_WAY_FARE_GATE,
    ULTRA_WAY_EXIT_GATE,
    ULTRA_WAY_ROUNDABOUT,
    ULTRA_WAY_UNMAPPED, /* a straight line where neither the map nor the feed has a way */
} UltraWay;

/* A stretch of a transfer that one instruction covers. */
typedef struct {
    const char *street;
    const char *entrance; /* where the turn enters or leaves a station */
    const char *signposted_as;
    UltraPosition position; /* of its start; 0,0 if the feed gives none */
    uint32_t metres;
    UltraTurn turn;
    UltraWay way;
    uint32_t bearing;    /* at its start, in degrees clockwise from north */
    int32_t stair_count; /* below zero for down; 0 if not known */
    uint64_t reserved[2];
} UltraStep;

typedef struct {
    const UltraStep *at;
    size_t count;
} UltraSteps;

typedef struct {
    int64_t departure, arrival;
    uint32_t trips;
    uint32_t walking_seconds; /* of all its transfers together */
    const UltraLeg *legs;
    size_t leg_count;
    const UltraSteps *steps; /* per leg, with none for a ride; NULL unless the options ask for directions */
    uint64_t reserved[1];
} UltraJourney;

typedef enum {
    ULTRA_NOTICE_NO_TIMETABLE = 1,   /* a feed has run out or not begun on a date that was asked about */
    ULTRA_NOTICE_NO_SERVICE,         /* the feeds cover the dates, but run no trip on them */
    ULTRA_NOTICE_WALKING_IS_QUICKER, /* this and the next four say why no journey has a ride */
    ULTRA_NOTICE_NO_STOP_IN_REACH,   /* of an end */
    ULTRA_NOTICE_NO_MORE_TRIPS,      /* nothing runs after the time, or for arrive_by before it */
    ULTRA_NOTICE_OPTIONS_EXCLUDE,    /* without the options there is a ride */
    ULTRA_NOTICE_NO_CONNECTION,      /* trips run, but none joins the ends */
    ULTRA_NOTICE_HORIZON,            /* trips that were too far from the date to be searched might do better */
    ULTRA_NOTICE_PLACE_MOVED,        /* a place is far from the nearest street */
    ULTRA_NOTICE_LIVE_DATA_STALE,    /* a source has no recent message, so its trips follow the timetable */
} UltraNoticeCode;

/* Why an answer may not be what the rider expects. The message is for people, whatever the code. */
typedef struct {
    UltraNoticeCode code;
    const char *message;
    uint64_t reserved[2];
} UltraNotice;

/* The Pareto set, by rising number of trips. A window's is by departure, and then by trips. */
typedef struct {
    const UltraJourney *journeys;
    size_t journey_count;
    const char *profile;
    const char *engine;                        /* the search that answered, such as "tb" or "mr" */
    const char *earlier_cursor, *later_cursor; /* empty with no window, and at the ends of the timetable */
    const UltraNotice *notices;
    size_t notice_count;
    uint64_t reserved[4];
} UltraAnswer;

/* Checks and maps the snapshot that a channel of a folder store names. */
UltraSnapshot *ultra_snapshot_open(const char *folder, const char *region, const char *channel, UltraError *error);
/* The same snapshot with the live data that the channel has at this moment, if any. Close both, in either order. The
 * result does not age, so take a new one at least every minute. */
UltraSnapshot *ultra_snapshot_open_live(const UltraSnapshot *snapshot, const char *folder, const char *channel,
                                        UltraError *error);
void ultra_snapshot_close(UltraSnapshot *snapshot);
const char *ultra_snapshot_id(const UltraSnapshot *snapshot);

UltraPlanner *ultra_planner_new(void);
void ultra_planner_free(UltraPlanner *planner);

/* Picks the search for plain depart-at requests: "tb", which a new planner has, "raptor", "csa", "mr" or "mcsa". */
bool ultra_planner_set_engine(UltraPlanner *planner, const char *name, UltraError *error);

/* The answer lasts until the planner's next call, or until the snapshot is closed. */
bool ultra_route(UltraPlanner *planner, const UltraSnapshot *snapshot, const UltraRequest *request, UltraAnswer *answer,
                 UltraError *error);

#ifdef __cplusplus
}
#endif
