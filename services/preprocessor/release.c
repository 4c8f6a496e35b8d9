/* The last step of a build, which one that publishes early takes several times. */
#include "preprocessor/state.h"

static void note_stage(Build *build, UltraSnapshot *snapshot)
{
    ultra_snapshot_close(build->stage);
    build->stage = snapshot;
    if (!channel_serves(build->publisher, snapshot->id))
        return;
    json_array_append_new(json_object_get(build->outcome, "early_snapshots"),
                          json_pack("{ss sI sf}", "snapshot_id", snapshot->id, "slow_dates",
                                    (json_int_t)manifest_slow_dates(snapshot->manifest), "seconds",
                                    seconds_now() - build->start));
    const BuildOptions *options = build->options;
    build->has_yielded = options->on_stage && !options->on_stage(options->context, snapshot->id);
}

bool release_snapshot(Build *build)
{
    if (!tell_progress(build, (Progress){"publish", 0, -1}))
        return false;
    double start = seconds_now();
    const Publisher *publisher = build->publisher;
    describe_objects(build, build->outcome);
    g_autoptr(GBytes) manifest = pack_manifest(build, publisher->region);
    g_autoptr(UltraSnapshot) snapshot = artifacts_finish(build->artifacts, manifest, build->stage, build->error);
    if (!snapshot)
        return false;
    size_t slow_dates = manifest_slow_dates(snapshot->manifest);
    Stage stage = build->stage ? LATER_STAGE : slow_dates > 0 ? FIRST_STAGE : NO_STAGE;
    json_t *faults = json_array();
    bool ok = publish(publisher, snapshot, stage, faults, build->error);
    json_object_update_new(build->outcome, json_pack("{ss ss ss sb so sI}", "snapshot_id", snapshot->id, "region",
                                                     publisher->region, "channel", publisher->channel, "published", ok,
                                                     "failed_gates", faults, "slow_dates", (json_int_t)slow_dates));
    json_object_update_missing_new(build->outcome, json_pack("{s[]}", "early_snapshots"));
    build->seconds.publish += seconds_now() - start;
    if (ok && slow_dates > 0)
        note_stage(build, g_steal_pointer(&snapshot));
    return ok;
}
