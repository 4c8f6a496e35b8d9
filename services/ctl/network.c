/* Loads the snapshot, and finds the date and the profile in it. */
#include "ctl/network.h"

#include "common/flags.h"
#include "common/store/loader.h"
#include "snapshot/file.h"

bool network_open(Network *network, Error *error)
{
    Date date = 0;
    if (network->date && !date_parse(network->date, &date))
        usage_error("--date: \"%s\" is not a date (YYYY-MM-DD)", network->date);
    const UltraSnapshot *snapshot = network->snapshot =
        load_snapshot(network->store, network->region, network->channel, error);
    if (!snapshot)
        return false;
    const SnapshotDay *day = snapshot_day(snapshot, network->date ? date : snapshot->first_date);
    if (!day)
        return FAIL(error, ULTRA_OUT_OF_RANGE, "--date: the snapshot covers %s to %s",
                    date_text(snapshot->first_date).text, date_text(snapshot->last_date).text);
    for (size_t i = 0; i < snapshot->profiles.count; i++) {
        network->profile = &snapshot->profiles.at[i];
        network->slice = &day->slices[i];
        network->arrive_by_slice = &snapshot->arrive_by_days.at[day - snapshot->days.at].slices[i];
        if (!network->profile_name || g_str_equal(network->profile_name, network->profile->name))
            return true;
    }
    return FAIL(error, ULTRA_NOT_FOUND, "--profile: the snapshot has no \"%s\"; ultractl describe lists its profiles",
                network->profile_name);
}

void network_close(Network *network)
{
    g_clear_pointer(&network->snapshot, ultra_snapshot_close);
}

bool table_write(const char *path, TableWriter *write, const void *context, Error *error)
{
    FILE *out = fopen(path, "we");
    if (!out)
        return FAIL_ON_FILE(error, "create", path);
    write(out, context);
    bool has_failed = ferror(out);
    return (fclose(out) == 0 && !has_failed) || FAIL_ON_FILE(error, "write", path);
}
