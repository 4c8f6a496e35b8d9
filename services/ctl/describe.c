/* ultractl describe: what a server or a store can answer. */
#include <stdio.h>

#include "base/date.h"
#include "base/text.h"
#include "common/rpc/json.h"
#include "ctl/commands.h"
#include "ctl/words.h"

G_GNUC_PRINTF(2, 3) static void print_fact(const char *name, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *value = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *safe = text_printable(value);
    printf("%-10s%s\n", name, safe);
}

/* Says nothing if all dates are fast, as is usual. */
static void print_fast_dates(const RegionInfo *region)
{
    Date first, last;
    if (!date_parse(region->first_date, &first) || !date_parse(region->last_date, &last) ||
        (int64_t)region->n_fast_dates > (int64_t)last - first)
        return;
    g_autoptr(GString) dates = g_string_new(region->n_fast_dates ? "" : "none");
    for (size_t i = 0; i < region->n_fast_dates; i++)
        g_string_append_printf(dates, "%s%s", i ? ", " : "", region->fast_dates[i]);
    print_fact("fast", "%s", dates->str);
}

static void print_live_source(const char *name, const Ultra__V1__LiveSource *source)
{
    if (!source->age)
        print_fact(name, "source %s has given no message", source->name);
    else
        print_fact(name, "source %s is %s old%s", source->name,
                   seconds_words((uint64_t)MAX(source->age->seconds, 0)).text,
                   source->is_stale ? ", and left out as stale" : "");
}

static void print_region(const RegionInfo *region)
{
    print_fact("region", "%s", region->name);
    print_fact("snapshot", "%s", region->snapshot_id);
    print_fact("dates", "%s to %s (%s)", region->first_date, region->last_date, region->time_zone);
    print_fast_dates(region);
    print_fact("stops", "%u", region->stop_count);
    const Ultra__V1__Bounds *box = region->bounds;
    if (box && box->south_west && box->north_east)
        print_fact("bounds", "%.5f,%.5f to %.5f,%.5f", box->south_west->lat, box->south_west->lon, box->north_east->lat,
                   box->north_east->lon);
    for (size_t i = 0; i < region->n_profiles; i++)
        print_fact(i ? "" : "profiles", "%s", region->profiles[i]);
    for (size_t i = 0; i < region->n_live_sources; i++)
        print_live_source(i ? "" : "live", region->live_sources[i]);
}

int describe_command(int argc, char **argv)
{
    g_auto(Answerer) answerer = ANSWERER_DEFAULTS;
    bool as_json = false;
    const Flag flags[] = {
        {"json", NULL, "print the DescribeResponse as JSON", .on = &as_json},
        ANSWERER_FLAGS(answerer),
        {0},
    };
    flags_parse(&(Usage){.summary = "Lists regions with their dates, bounds and snapshots.", .flags = flags}, argc,
                argv);
    Error error;
    g_autoptr(DescribeResponse) response =
        answerer_open(&answerer, &error) ? answerer_describe(&answerer, &error) : NULL;
    if (!response)
        return command_failed(&error);
    if (as_json)
        rpc_print_json(&response->base);
    for (size_t i = 0; !as_json && i < response->n_regions; i++) {
        if (i)
            putchar('\n');
        print_region(response->regions[i]);
    }
    return EXIT_SUCCESS;
}
