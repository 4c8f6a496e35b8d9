#include "preprocessor/live/live_report.h"

#include <time.h>

static json_t *number(uint64_t value)
{
    return json_integer((json_int_t)value);
}

static void describe_tally(json_t *report, const Tally *tally)
{
    json_object_set_new(report, "trip_updates",
                        number(tally_sum(tally, TALLY_MATCHED) + tally_sum(tally, TALLY_UNMATCHED)));
    for (TallyGroup group = 0; group < TALLY_GROUPS; group++)
        json_object_set_new(report, tally_group_names[group], json_object());
    json_t *examples = json_object();
    for (Verdict verdict = 0; verdict < VERDICT_COUNT; verdict++) {
        VerdictName name = verdict_names[verdict];
        json_object_set_new(json_object_get(report, tally_group_names[name.group]), name.name,
                            number(tally->counts[verdict]));
        if (*tally->examples[verdict] && name.group != TALLY_MATCHED && verdict != ALERTS_MATCHED)
            json_object_set_new(examples, name.name, json_string(tally->examples[verdict]));
    }
    json_object_set_new(report, "examples", examples);
}

static json_t *describe_source(const LiveSource *source, const Tally *tally)
{
    const OverlaySource *stored = &source->stored;
    json_t *report = json_pack("{ss sb so}", "name", stored->name, "stale", source_is_stale(stored, time(NULL)),
                               "failures", number(source->failures));
    if (source->message)
        json_object_update_new(report,
                               json_pack("{sI sI sI sI}", "made_at", (json_int_t)stored->made_at, "aged_from",
                                         (json_int_t)stored->aged_from, "expires_at", (json_int_t)stored->expires_at,
                                         "age_seconds", (json_int_t)(time(NULL) - stored->aged_from)));
    if (source->error.status != ULTRA_OK)
        json_object_set_new(report, "error", json_string(source->error.message));
    describe_tally(report, tally);
    return report;
}

json_t *live_report_new(const Target *target, LiveSources sources, double fetch_seconds, const Error *failure)
{
    json_t *described = json_array();
    for (size_t s = 0; s < sources.count; s++)
        json_array_append_new(described, describe_source(&sources.at[s], &target->tallies[s]));
    json_t *counts =
        json_pack("{so so so so so so so}", "overlays", number(target->published), "overlay_bytes",
                  number(target->overlay_bytes), "live_runs", number(target->runs), "slices_repaired",
                  number(target->repairs.searched), "slices_reused", number(target->repairs.reused), "slices_put_off",
                  number(target->repairs.put_off), "shortcuts", number(target->repairs.shortcuts));
    double total = fetch_seconds + target->seconds.match + target->seconds.repair + target->seconds.publish;
    json_t *seconds = json_pack("{sf sf sf sf sf}", "fetch", fetch_seconds, "match", target->seconds.match, "repair",
                                target->seconds.repair, "publish", target->seconds.publish, "total", total);
    json_t *report = json_pack("{ss ss ss ss so so so}", "region", target->publisher.region, "channel",
                               target->publisher.channel, "snapshot_id", target->snapshot_id.hex, "overlay_id",
                               target->overlay_id.hex, "sources", described, "counts", counts, "seconds", seconds);
    if (failure)
        json_object_set_new(report, "error", json_string(failure->message));
    return report;
}
