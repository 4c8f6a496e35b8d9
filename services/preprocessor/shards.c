#include "preprocessor/shards.h"

#include "common/log.h"

static const double FIRST_NAP_SECONDS = 0.02, LONGEST_NAP_SECONDS = 5;

/* Another version may find the same shortcuts and yet share out the search in another way. */
static Digest recipe_of(ShardedSlice slice, Share share)
{
    return digest_of_format("shard %s %u %u %s", ULTRA_VERSION, share.index, share.count, slice.recipe.hex);
}

/* One that fails its check counts as missing, so that running the shard again repairs it. */
static bool find_shard(Build *build, ShardedSlice slice, Share share, Shortcuts *view, bool *found)
{
    ObjectName name;
    json_auto_t *facts = NULL;
    if (!artifacts_recall(build->artifacts, recipe_of(slice, share), &name, &facts, build->error))
        return false;
    *found = facts && artifacts_view(build->artifacts, &name, &shortcuts_schema, view, build->error) &&
             shortcuts_check(view, slice.timetable, build->error);
    if (facts && !*found)
        log_warning("shard %u, object %s, is not used: %s", share.index, name.digest.hex, build->error->message);
    return true;
}

bool shard_store(Build *build, ShardedSlice slice, const Work *work)
{
    Share share = {(uint32_t)build->options->sharding.index, (uint32_t)build->options->sharding.count};
    bool found;
    if (!find_shard(build, slice, share, &(Shortcuts){0}, &found))
        return false;
    build->counts.shards_reused += found;
    build->counts.shards_built += !found;
    if (found)
        return true;
    Shortcuts shortcuts;
    ObjectName name;
    json_auto_t *facts = json_pack("{si si}", "shard", (int)share.index, "shards", (int)share.count);
    bool ok = shortcuts_compute_share(&shortcuts, slice.timetable, slice.walks, usual_shortcut_sizes, share, work,
                                      build->error) &&
              artifacts_put(build->artifacts, &shortcuts_schema, &shortcuts, &name, build->error) &&
              artifacts_remember(build->artifacts, recipe_of(slice, share), &name, facts, build->error);
    shortcuts_fini(&shortcuts);
    return ok;
}

static bool wait_for_shard(Build *build, ShardedSlice slice, Share share, Shortcuts *view)
{
    double nap = FIRST_NAP_SECONDS;
    for (bool found, is_first = true; find_shard(build, slice, share, view, &found); is_first = false) {
        double left = build->shard_deadline - seconds_now();
        if (found)
            return true;
        if (left <= 0)
            return FAIL(build->error, ULTRA_NOT_FOUND,
                        "the store lacks shard %u of %u: run it, with the same input, dates and version", share.index,
                        share.count);
        if (is_first)
            log_info("waiting for shard %u of %u", share.index, share.count);
        g_usleep((gulong)(MIN(nap, left) * G_USEC_PER_SEC));
        nap = MIN(2 * nap, LONGEST_NAP_SECONDS);
    }
    return false;
}

bool shards_merge(Build *build, ShardedSlice slice, Shortcuts *shortcuts)
{
    uint32_t count = (uint32_t)build->options->sharding.count;
    Shortcuts *views = g_new0(Shortcuts, count);
    bool ok = true;
    for (uint32_t index = 0; ok && index < count; index++)
        ok = wait_for_shard(build, slice, (Share){index, count}, &views[index]);
    ok = ok && shortcuts_merge(shortcuts, views, count, build->error);
    g_free(views);
    return ok;
}
