/* Threads of their own for the calls that turned out to be slow, so that these take no worker from the rest. */
#pragma once

#include "common/rpc/call.h"

typedef struct SlowLane SlowLane;
typedef void SlowAnswer(RpcCall *call, size_t worker);

/* Its `count` threads pass `answer` the workers' numbers from `first_worker` on. */
SlowLane *slow_lane_new(size_t first_worker, size_t count, SlowAnswer *answer);

/* Returns once the calls that wait are answered. */
void slow_lane_free(SlowLane *lane);

/* Holds the call until it has had its turn. */
void slow_lane_add(SlowLane *lane, RpcCall *call);

size_t slow_lane_length(SlowLane *lane);
