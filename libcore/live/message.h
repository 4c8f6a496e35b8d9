/* A GTFS-Realtime message, decoded in bounded memory. Its texts are as the feed sent them, and may be NULL. */
#pragma once

#include "base/array.h"
#include "base/error.h"
#include "live/realtime.pb-c.h"

enum { MAX_MESSAGE_BYTES = 64 << 20 };

/* The reference's schedule_relationship of a trip, and of a call. */
enum {
    TRIP_SCHEDULED,
    TRIP_ADDED,
    TRIP_UNSCHEDULED,
    TRIP_CANCELED,
    TRIP_REPLACEMENT = 5,
    TRIP_DUPLICATED,
    TRIP_DELETED,
    TRIP_NEW
};
enum { CALL_SCHEDULED, CALL_SKIPPED, CALL_NO_DATA, CALL_UNSCHEDULED };

typedef struct {
    ARRAY(void *) blocks;
    char *next;
    size_t room, budget;
    bool is_spent;
} MessageMemory;

/* Zeroed, it is empty. */
typedef struct {
    int64_t timestamp; /* in seconds; 0 if it has none */
    ARRAY(const Rt__Entity *) entities;
    size_t malformed; /* entities that were left out */
    MessageMemory memory;
} Message;

/* Fails for what is not a whole, full dataset. Call message_fini also then. */
bool message_decode(Message *message, const void *bytes, size_t size, Error *error);
void message_fini(Message *message);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Message, message_fini)

/* Undoes gzip, up to MAX_MESSAGE_BYTES. Other bytes come back as they are. */
GBytes *message_inflate(GBytes *bytes, Error *error);

/* No time in seconds is so great, and none in milliseconds since 1973 is less. */
static inline bool is_in_milliseconds(int64_t time)
{
    return time >= INT64_C(100000000000);
}

/* For a timestamp or the end of a period, in either unit. */
static inline int64_t stamp_in_seconds(uint64_t stamp)
{
    int64_t time = (int64_t)MIN(stamp, INT64_MAX);
    return is_in_milliseconds(time) ? time / 1000 : time;
}

static inline bool is_given(const char *text)
{
    return text && *text;
}

/* Takes H:MM:SS or H:MM, which may be past 24:00. `text` may be NULL. */
bool start_time_parse(const char *text, Seconds *time);
