/* What a rider should know about an answer as a whole. A new kind gets a code in ultra.h and in router.proto, and its
 * cause calls notices_add. */
#pragma once

#include "snapshot/snapshot.h"

/* Zeroed, it is empty. It owns the messages. */
typedef ARRAY(UltraNotice) Notices;

void notices_clear(Notices *notices);
void notices_fini(Notices *notices);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Notices, notices_fini)

void notices_add(Notices *notices, UltraNoticeCode code, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Adds one for each feed that lacks some of the dates asked about, or else one if nothing runs on any of them. */
void notices_check_dates(Notices *notices, const UltraSnapshot *snapshot, DateRange asked);

/* The same for the dates of two Unix times, in either order. */
void notices_check_times(Notices *notices, const UltraSnapshot *snapshot, int64_t one, int64_t other);

/* Adds one for each source of live data that is stale. */
void notices_check_live(Notices *notices, const UltraSnapshot *snapshot);
