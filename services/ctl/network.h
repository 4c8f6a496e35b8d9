/* The network of one date and profile in a store, as bench and export pick it. */
#pragma once

#include <stdio.h>

#include "snapshot/snapshot.h"

typedef struct {
    /* Set by flags. */
    const char *store, *region, *channel, *date, *profile_name;
    /* Set by network_open. */
    UltraSnapshot *snapshot;
    const SnapshotProfile *profile;
    const Slice *slice, *arrive_by_slice;
} Network;

// clang-format off
#define NETWORK_DEFAULTS {.region = "default", .channel = "live"}
#define NETWORK_FLAGS(network) \
    {"store", "STORE", "a folder, a file:// URL or s3://BUCKET/PREFIX", .text = &(network).store, .required = true}, \
    {"region", "NAME", "the region", .text = &(network).region}, \
    {"channel", "NAME", "the channel, or a snapshot's id", .text = &(network).channel}, \
    {"date", "YYYY-MM-DD", "the date (default: the snapshot's first)", .text = &(network).date}, \
    {"profile", "NAME", "the profile (default: the snapshot's first)", .text = &(network).profile_name}
// clang-format on

bool network_open(Network *network, Error *error);
void network_close(Network *network);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Network, network_close)

/* Creates or replaces a file with what `write` prints. */
typedef void TableWriter(FILE *out, const void *context);
bool table_write(const char *path, TableWriter *write, const void *context, Error *error);
