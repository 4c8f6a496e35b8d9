/* Keeps the holders on what their channel names. A thread of its own reads the channel at each poll and
 * announcement, loads a new snapshot and swaps it in. A failure leaves the old one serving. */
#pragma once

#include "common/rpc/server.h"
#include "common/store/loader.h"
#include "query/holder.h"

typedef struct Follower Follower;

typedef struct {
    const char *store, *channel;
    const char *subscribe; /* may be NULL */
    double poll_seconds;
    CacheOptions cache;
} FollowerOptions;

Follower *follower_start(const FollowerOptions *options, Holders holders, Error *error);

/* Returns when every region has been looked for once, or after `seconds`. */
void follower_wait_for_first_look(Follower *follower, double seconds);

/* Gives each region that is still waiting for its first look at S3 the snapshot last served from the cache. */
void follower_fill_from_cache(Follower *follower);

/* Makes the server ready as soon as every holder has a snapshot. NULL lets go of the server. */
void follower_report_to(Follower *follower, RpcServer *server);

void follower_write_metrics(Follower *follower, GString *page);

/* Breaks off a load that is under way, and frees the follower. */
void follower_stop(Follower *follower);
