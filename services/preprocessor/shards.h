/* One slice's shortcuts, shared out among processes that meet only in the store. Each shard is an object with a recipe,
 * whose key follows from the slice's. So shards of other input are never merged: they are just not found. */
#pragma once

#include "preprocessor/state.h"

typedef struct {
    Digest recipe;
    const Timetable *timetable;
    const Walks *walks;
} ShardedSlice;

/* Computes this process's shard, unless the store has it. */
bool shard_store(Build *build, ShardedSlice slice, const Work *work);

/* Waits for each shard until the build's deadline. */
bool shards_merge(Build *build, ShardedSlice slice, Shortcuts *shortcuts);
