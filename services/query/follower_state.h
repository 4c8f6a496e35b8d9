/* The inside of a follower, which follower.c changes and follower_metrics.c reads. */
#pragma once

#include "common/announce.h"
#include "query/follower.h"
#include "query/overlay_keeper.h"

typedef enum { CAUSE_START, CAUSE_POLL, CAUSE_ANNOUNCEMENT, CAUSE_CACHE, CAUSE_COUNT } Cause;

typedef enum {
    HEARD_NEW,      /* it led to a swap */
    HEARD_REPEATED, /* it named the snapshot being served */
    HEARD_STALE,    /* it named one that the channel does not */
    HEARD_FAILED,   /* the look that it led to failed */
    HEARD_OTHER,    /* it was for another region or channel */
    HEARD_GARBAGE,
    HEARD_OVERLAY,
    HEARD_COUNT,
} Heard;

extern const char *const cause_names[CAUSE_COUNT], *const heard_names[HEARD_COUNT];

/* What is known of one holder's channel. Moments are monotonic microseconds. */
typedef struct {
    SnapshotHolder *holder;
    int64_t due, last_look;
    char *announced;   /* the id last announced since the last look; empty for an overlay; or NULL */
    int64_t published; /* when the channel moved to the current snapshot, in Unix seconds; 0 with none */
    uint64_t swaps[CAUSE_COUNT], failures;
    unsigned failures_in_a_row;
    OverlayKeeper overlays;
} Trail;

struct Follower {
    FollowerOptions options;
    Store *store;
    Loader *loader;
    Subscriber *subscriber;
    GThread *thread;

    GMutex lock; /* guards all below, and swaps; never held while the store is read */
    GCond changed;
    ARRAY(Trail) trails;
    uint64_t heard[HEARD_COUNT];
    int64_t last_garbage_log;
    RpcServer *server;
    bool is_stopping;
};
