/* What became of one message's entities. Each trip update counts once, as matched or as unmatched. */
#pragma once

#include "base/types.h"

typedef enum { TALLY_MATCHED, TALLY_UNMATCHED, TALLY_MENDED, TALLY_ALERTS, TALLY_GROUPS } TallyGroup;

typedef enum {
    MATCHED_UPDATED,
    MATCHED_CANCELLED,
    MATCHED_ADDED,
    MATCHED_DUPLICATED,
    MATCHED_REPLACED,
    UNMATCHED_UNKNOWN_TRIP,
    UNMATCHED_NOT_RUNNING,
    UNMATCHED_AMBIGUOUS,
    UNMATCHED_SUPERSEDED,
    UNMATCHED_UNUSABLE,
    UNMATCHED_UNKNOWN_RELATIONSHIP,
    UNMATCHED_MALFORMED,
    MENDED_STOP_NOT_ON_TRIP,
    MENDED_UNKNOWN_STOP,
    MENDED_CONFLICTING_TIMES,
    MENDED_TIME_OUT_OF_RANGE,
    MENDED_MILLISECONDS,
    MENDED_UNKNOWN_RELATIONSHIP,
    ALERTS_MATCHED,
    ALERTS_UNMATCHED,
    VERDICT_COUNT,
} Verdict;

typedef struct {
    TallyGroup group;
    const char *name;
} VerdictName;

extern const char *const tally_group_names[TALLY_GROUPS];
extern const VerdictName verdict_names[VERDICT_COUNT];

enum { EXAMPLE_BYTES = 80 };

/* Zeroed, it is empty. */
typedef struct {
    uint64_t counts[VERDICT_COUNT];
    char examples[VERDICT_COUNT][EXAMPLE_BYTES]; /* the first id of each, made printable */
} Tally;

/* `id` may be NULL. */
void tally_add(Tally *tally, Verdict verdict, const char *id);

uint64_t tally_sum(const Tally *tally, TallyGroup group);
