/* One day's trips in no particular order: what an importer hands to timetable_build. */
#pragma once

#include "base/schema.h"

enum { CAN_BOARD = 1, CAN_ALIGHT = 2 };
enum { MAX_CALLS_PER_TRIP = 65535 };

typedef struct {
    StopId stop;
    Seconds arrival, departure; /* within MAX_SECONDS of zero, and never falling along a trip */
    uint32_t allows;            /* CAN_BOARD | CAN_ALIGHT */
} Call;

/* What rules call a trip. All runs of a feed's trip have the same names. */
typedef struct {
    uint32_t line, trip; /* below 2^30 */
    uint32_t bars_bikes;
} TripNames;

typedef enum { EVERY_TRIP, ONE_LINE, ONE_TRIP } RuleScope;

/* The arrivals or departures that one end of a rule is about. */
typedef struct {
    uint32_t place; /* a stop, or a station */
    uint32_t scope; /* RuleScope */
    uint32_t name;  /* of the line or trip, or 0 */
} RuleEnd;

/* In place of a rule's time. Of two rules that are equally specific, the greater holds. */
enum { ORDINARY_CHANGE = -1, FORBIDDEN_CHANGE = NEVER };

/* A row of transfers.txt. Its time replaces both the walk and the buffer. */
typedef struct {
    RuleEnd from, to;
    Seconds seconds;
} ListedRule;

/* The vehicle of one trip goes on as another, which leaves no sooner than it arrives. Riders may stay in it. */
typedef struct {
    TripId from, to;
} Continuation;

typedef struct {
    ARRAY(uint32_t) first_call; /* per trip, and one more; a trip has 2 to MAX_CALLS_PER_TRIP calls */
    ARRAY(Call) calls;
    ARRAY(Seconds) buffers; /* per stop: one can board when arrival at the stop + buffer <= departure */
    /* 1 for feeds, whose buffers are change times and so apply between rides only. 0 for the paper's model. */
    uint32_t first_boarding_is_free;
    ARRAY(Continuation) continuations;
    ARRAY(TripNames) names; /* per trip; it may be empty if there are no rules */
    /* With rules, the first boarding is free and all buffers are equal. */
    ARRAY(ListedRule) rules;
    ARRAY(uint32_t) stations; /* per stop, if there are rules: a number that no stop has, or NO_ID */
} TripList;

extern const Schema trip_list_schema;

/* Nobody boards at a trip's last call or alights at its first. */
static inline uint32_t call_allows(const Call *calls, uint32_t length, uint32_t position)
{
    return calls[position].allows & ((position > 0 ? CAN_ALIGHT : 0) | (position + 1 < length ? CAN_BOARD : 0));
}
