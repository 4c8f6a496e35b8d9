#include "preprocessor/needs.h"

#include <inttypes.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>

#include "common/log.h"

/* Bytes, as measured on feeds of 1 to 5 million stop events. A date's names are kept for each run of a trip. */
enum { UNROLLING_PER_EVENT = 50, BUILDING_PER_EVENT = 150, NAMING_PER_RUN = 2 * sizeof(DayTrip), STORING_PER_RUN = 40 };

void needs_name_rows(const Build *build)
{
    json_auto_t *report = report_json(build->report);
    const json_t *warnings = json_object_get(report, "warnings");
    for (size_t w = 0; w < json_array_size(warnings); w++) {
        const char *code, *file, *message;
        json_int_t count, line;
        if (json_unpack(json_array_get(warnings, w), "{ss sI s[{ss sI ss}]}", "code", &code, "count", &count,
                        "examples", "file", &file, "line", &line, "message", &message) == 0 &&
            g_str_equal(code, "frequency_very_high"))
            log_warning("%s line %lld: %s; the report counts %lld such row%s", file, line, message, count,
                        count == 1 ? "" : "s");
    }
}

static uint64_t number_in(const char *path)
{
    g_autofree char *text = NULL;
    guint64 number;
    return g_file_get_contents(path, &text, NULL, NULL) &&
                   g_ascii_string_to_unsigned(g_strchomp(text), 10, 1, UINT64_MAX, &number, NULL)
               ? number
               : UINT64_MAX;
}

/* The least of the machine's, the container's and the process's own limit. Swap counts for the first two. */
static uint64_t memory_to_be_had(void)
{
    struct sysinfo machine;
    struct rlimit own;
    if (sysinfo(&machine) != 0 || getrlimit(RLIMIT_AS, &own) != 0)
        return UINT64_MAX;
    uint64_t limits[] = {number_in("/sys/fs/cgroup/memory.max"),
                         number_in("/sys/fs/cgroup/memory/memory.limit_in_bytes")};
    uint64_t memory = (uint64_t)machine.totalram * machine.mem_unit;
    for (size_t i = 0; i < G_N_ELEMENTS(limits); i++)
        memory = MIN(memory, limits[i]);
    return MIN(memory + (uint64_t)machine.totalswap * machine.mem_unit, own.rlim_cur);
}

bool needs_check(const Build *build)
{
    const BuildOptions *options = build->options;
    FeedSize size = feed_size(&build->feed, build->first_date, (uint32_t)options->days);
    uint64_t least = size.most_events * UNROLLING_PER_EVENT + size.runs * NAMING_PER_RUN;
    uint64_t per_event = UNROLLING_PER_EVENT * (uint64_t)MIN(options->threads, options->days);
    uint64_t likely = size.most_events * MAX(per_event, BUILDING_PER_EVENT) + size.runs * STORING_PER_RUN;
    likely = likely * (24 + (uint64_t)options->horizon_hours) / 24;

    uint64_t limit = memory_to_be_had();
    g_autofree char *wanted = g_format_size(likely), *had = g_format_size(limit);
    g_autofree char *words =
        g_strdup_printf("the busiest date has %" PRIu64 " stop events, and the %d date%s %" PRIu64
                        " trips; a build needs about %s of memory for them, besides the feeds and streets",
                        size.most_events, options->days, options->days == 1 ? " has" : "s have", size.runs, wanted);
    if (least > limit)
        return FAIL(build->error, ULTRA_TOO_LARGE, "%s, which is past the limit of %s here; take fewer --days or trips",
                    words, had);
    if (likely > limit)
        log_warning("%s, and there are only %s here", words, had);
    else
        log_info("%s", words);
    return true;
}
