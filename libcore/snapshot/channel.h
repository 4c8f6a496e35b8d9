/* A channel says which snapshot to serve, and which ones came before. It is text, newest first:
 *
 *   5f0c6f1e8a7b3d42 2024-10-30T03:00:07Z
 *   91d2aa04c3e65b18 2024-10-29T03:00:09Z
 */
#pragma once

#include <glib.h>

#include "base/error.h"

enum { ID_DIGITS = 16, MAX_NAME_LENGTH = 63, CHANNEL_HISTORY = 32, MAX_CHANNEL_BYTES = 4096 };

typedef struct {
    char hex[ID_DIGITS + 1];
} SnapshotId;

typedef struct {
    SnapshotId id;
    char published[sizeof "2024-10-30T03:00:07Z"];
} Release;

typedef struct {
    Release releases[CHANNEL_HISTORY];
    size_t count;
} Channel;

/* A channel that parses has at least one release. */
bool channel_parse(Channel *channel, GBytes *text, Error *error);
GBytes *channel_text(const Channel *channel);

/* The oldest release drops out of a full history. `now` is in Unix seconds. */
void channel_push(Channel *channel, SnapshotId id, int64_t now);
void channel_pop(Channel *channel);

/* Regions and channels have names that are safe in paths, URLs and logs. `what` is for the message. */
bool name_check(const char *what, const char *name, Error *error);
