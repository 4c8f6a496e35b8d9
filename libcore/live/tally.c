#include "live/tally.h"

#include "base/text.h"

const char *const tally_group_names[] = {"matched", "unmatched", "mended", "alerts"};

const VerdictName verdict_names[] = {
    [MATCHED_UPDATED] = {TALLY_MATCHED, "updated"},
    [MATCHED_CANCELLED] = {TALLY_MATCHED, "cancelled"},
    [MATCHED_ADDED] = {TALLY_MATCHED, "added"},
    [MATCHED_DUPLICATED] = {TALLY_MATCHED, "duplicated"},
    [MATCHED_REPLACED] = {TALLY_MATCHED, "replaced"},
    [UNMATCHED_UNKNOWN_TRIP] = {TALLY_UNMATCHED, "unknown_trip"},
    [UNMATCHED_NOT_RUNNING] = {TALLY_UNMATCHED, "not_running"},
    [UNMATCHED_AMBIGUOUS] = {TALLY_UNMATCHED, "ambiguous"},
    [UNMATCHED_SUPERSEDED] = {TALLY_UNMATCHED, "superseded"},
    [UNMATCHED_UNUSABLE] = {TALLY_UNMATCHED, "unusable"},
    [UNMATCHED_UNKNOWN_RELATIONSHIP] = {TALLY_UNMATCHED, "unknown_relationship"},
    [UNMATCHED_MALFORMED] = {TALLY_UNMATCHED, "malformed"},
    [MENDED_STOP_NOT_ON_TRIP] = {TALLY_MENDED, "stop_not_on_trip"},
    [MENDED_UNKNOWN_STOP] = {TALLY_MENDED, "unknown_stop"},
    [MENDED_CONFLICTING_TIMES] = {TALLY_MENDED, "conflicting_times"},
    [MENDED_TIME_OUT_OF_RANGE] = {TALLY_MENDED, "time_out_of_range"},
    [MENDED_MILLISECONDS] = {TALLY_MENDED, "milliseconds"},
    [MENDED_UNKNOWN_RELATIONSHIP] = {TALLY_MENDED, "unknown_stop_relationship"},
    [ALERTS_MATCHED] = {TALLY_ALERTS, "matched"},
    [ALERTS_UNMATCHED] = {TALLY_ALERTS, "unmatched"},
};

void tally_add(Tally *tally, Verdict verdict, const char *id)
{
    if (tally->counts[verdict]++ > 0 || !id)
        return;
    g_autofree char *start = g_strndup(id, EXAMPLE_BYTES - 1);
    g_autofree char *printable = text_printable(start);
    g_strlcpy(tally->examples[verdict], printable, EXAMPLE_BYTES);
}

uint64_t tally_sum(const Tally *tally, TallyGroup group)
{
    uint64_t sum = 0;
    for (Verdict verdict = 0; verdict < VERDICT_COUNT; verdict++)
        sum += verdict_names[verdict].group == group ? tally->counts[verdict] : 0;
    return sum;
}
