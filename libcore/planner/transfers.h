/* Finds and draws the transfers of one answer. Journeys often share one, which is then worked out once. */
#pragma once

#include "planner/end.h"
#include "street/path.h"

/* In place of a stop: the request's origin where a transfer starts, and its destination where one ends. */
#define REQUEST_END NO_ID

typedef struct {
    StopId from, to; /* either may be REQUEST_END */
} TransferEnds;

typedef struct {
    TransferEnds asked;
    TransferEnds found; /* REQUEST_END stays only for a snapped end; for a station, this is the platform */
    Seconds seconds;
    uint32_t metres;
    size_t polyline; /* where it starts in the text */
} Transfer;

typedef struct {
    const Streets *streets;
    const Walks *walks;
    const End *origin, *destination;
    PolylineText *text;
} TransferScope;

typedef struct {
    TransferScope scope;
    PathFinder *finder;
    Points points;
    ARRAY(Transfer) known;
} Transfers;

void transfers_init(Transfers *transfers);
void transfers_fini(Transfers *transfers);

/* Forgets the transfers of the request before. */
void transfers_begin(Transfers *transfers, TransferScope scope);

/* The time from origin to destination by a way that passes no vertex, or NEVER. */
Seconds transfers_direct_seconds(const Transfers *transfers);

/* The quickest way. False if there is none. */
bool transfers_find(Transfers *transfers, TransferEnds ends, Transfer *transfer);

/* Whether the rider is at the stop already. */
static inline bool transfer_is_empty(const Transfer *transfer)
{
    return transfer->found.from == transfer->found.to && transfer->found.from != REQUEST_END;
}
