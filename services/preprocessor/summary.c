#include "preprocessor/summary.h"

#include "common/log.h"

enum { DAYS_PER_LINE = 7 };

bool progress_is_due(ProgressPace *pace, Progress progress)
{
    gint64 now = g_get_monotonic_time();
    if (g_strcmp0(pace->phase, progress.phase) == 0 && (double)(now - pace->last) < pace->interval * G_USEC_PER_SEC)
        return false;
    pace->phase = progress.phase;
    pace->last = now;
    return true;
}

void log_progress(const char *region, Progress progress)
{
    const LogField *fields = region ? LOG_FIELDS({"region", region}) : NULL;
    long left = (long)progress.seconds_left + 1;
    if (progress.seconds_left < 0)
        log_write(LOG_INFO, fields, "%s: started", progress.phase);
    else
        log_write(LOG_INFO, fields, "%s: %.0f%% done, about %ld:%02ld left", progress.phase, 100 * progress.fraction,
                  left / 60, left % 60);
}

static const char *text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static double number_of(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

void log_feeds_that_end(const char *region, const json_t *report)
{
    const json_t *warnings = json_object_get(report, "warnings");
    for (size_t w = 0; w < json_array_size(warnings); w++) {
        const json_t *warning = json_array_get(warnings, w), *examples = json_object_get(warning, "examples");
        const char *code = text_of(warning, "code");
        if (!g_str_equal(code, "feed_ends_sooner") && !g_str_equal(code, "feed_expired"))
            continue;
        for (size_t e = 0; e < json_array_size(examples); e++)
            log_write(LOG_WARNING, LOG_FIELDS({"region", region}, {"code", code}), "%s",
                      text_of(json_array_get(examples, e), "message"));
    }
}

static void print_days(FILE *out, const json_t *report)
{
    const json_t *days = json_object_get(report, "days");
    fprintf(out, "Dates covered   %s to %s (%s)\nTrips per day  ", text_of(report, "first_date"),
            text_of(report, "last_date"), text_of(report, "zone"));
    for (size_t d = 0; d < json_array_size(days); d++) {
        const json_t *day = json_array_get(days, d);
        fprintf(out, "%s %s: %.0f",
                d == 0              ? ""
                : d % DAYS_PER_LINE ? ","
                                    : ",\n               ",
                text_of(day, "date") + strlen("YYYY-"), number_of(day, "trips"));
    }
    fputc('\n', out);
}

static void print_warning(FILE *out, const json_t *warning, bool names_profile)
{
    const json_t *example = json_array_get(json_object_get(warning, "examples"), 0);
    g_autoptr(GString) line = g_string_new(NULL);
    g_string_printf(line, "%.0f x %s", number_of(warning, "count"), text_of(warning, "code"));
    if (names_profile && *text_of(warning, "profile"))
        g_string_append_printf(line, " (%s)", text_of(warning, "profile"));
    if (*text_of(example, "file"))
        g_string_append_printf(line, ": %s", text_of(example, "file"));
    if (number_of(example, "line") > 0)
        g_string_append_printf(line, " line %.0f", number_of(example, "line"));
    g_string_append_printf(line, ": %s", text_of(example, "message"));
    g_autofree char *shown = text_printable(line->str);
    fprintf(out, "  %s\n", shown);
}

static void print_stops(FILE *out, const json_t *counts, const json_t *warnings)
{
    bool has_streets = true;
    for (size_t i = 0; i < json_array_size(warnings); i++)
        has_streets &= !g_str_equal(text_of(json_array_get(warnings, i), "code"), "no_streets");
    fprintf(out, "Stops           %.0f, ", number_of(counts, "stops"));
    if (has_streets)
        fprintf(out, "of which %.0f not linked to a street\n", number_of(counts, "stops_not_linked"));
    else
        fputs("not linked to streets, as none were given\n", out);
}

void print_summary(FILE *out, const json_t *report)
{
    if (!json_object_get(report, "days"))
        return;
    const json_t *counts = json_object_get(report, "counts"), *warnings = json_object_get(report, "warnings");
    print_days(out, report);
    print_stops(out, counts, warnings);
    fprintf(out, "Trips dropped   %.0f\n", number_of(counts, "trips_dropped"));
    fprintf(out, "Warnings        %s\n", json_array_size(warnings) ? "by count, each with an example" : "none");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        print_warning(out, json_array_get(warnings, i), json_array_size(json_object_get(report, "profiles")) > 1);
    const json_t *shard = json_object_get(report, "shard");
    if (shard)
        fprintf(out, "Shard           %.0f of %.0f: computed for %.0f slices, found for %.0f\n",
                number_of(shard, "index"), number_of(shard, "count"), number_of(shard, "built"),
                number_of(shard, "reused"));
    if (!json_object_get(report, "snapshot_id"))
        return;
    fprintf(out, "Slices          %.0f built, %.0f reused; %.0f stop events, %.0f shortcuts\n",
            number_of(counts, "slices_built"), number_of(counts, "slices_reused"), number_of(counts, "stop_events"),
            number_of(counts, "event_shortcuts"));
    const json_t *early = json_object_get(report, "early_snapshots");
    if (json_array_size(early) > 0)
        fprintf(out, "Early snapshots %zu, the first after %.1f s\n", json_array_size(early),
                number_of(json_array_get(early, 0), "seconds"));
    fprintf(out, "Snapshot        %s, %.1f MB, in %.1f s; %s %s/%s\n", text_of(report, "snapshot_id"),
            number_of(json_object_get(report, "bytes"), "total") / 1e6,
            number_of(json_object_get(report, "seconds"), "total"),
            json_is_true(json_object_get(report, "published")) ? "published to" : "NOT published to",
            text_of(report, "region"), text_of(report, "channel"));
}
