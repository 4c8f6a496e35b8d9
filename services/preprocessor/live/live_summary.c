/* An updater's report, for people. */
#include "base/text.h"
#include "preprocessor/live/live_report.h"

static json_int_t count_in(const json_t *source, Verdict verdict)
{
    VerdictName name = verdict_names[verdict];
    return json_integer_value(json_object_get(json_object_get(source, tally_group_names[name.group]), name.name));
}

static void print_group(FILE *out, const json_t *source, TallyGroup group)
{
    for (Verdict verdict = 0; verdict < VERDICT_COUNT; verdict++) {
        const char *name = verdict_names[verdict].name;
        const char *example = json_string_value(json_object_get(json_object_get(source, "examples"), name));
        if (verdict_names[verdict].group == group && count_in(source, verdict) > 0)
            fprintf(out, "  %-9s %6lld %s%s%s%s\n", tally_group_names[group], count_in(source, verdict), name,
                    example ? ", such as \"" : "", example ? example : "", example ? "\"" : "");
    }
}

static void print_source(FILE *out, const json_t *source)
{
    json_int_t matched = 0;
    for (Verdict verdict = 0; verdict < VERDICT_COUNT; verdict++)
        matched += verdict_names[verdict].group == TALLY_MATCHED ? count_in(source, verdict) : 0;
    g_autofree char *name = text_printable(json_string_value(json_object_get(source, "name")));
    if (json_is_true(json_object_get(source, "stale"))) {
        fprintf(out, "Source %s has no recent message.\n", name);
        return;
    }
    fprintf(out, "Source %s is %lld s old, and %lld of its %lld trip updates match.\n", name,
            json_integer_value(json_object_get(source, "age_seconds")), matched,
            json_integer_value(json_object_get(source, "trip_updates")));
    for (TallyGroup group = 0; group < TALLY_GROUPS; group++)
        print_group(out, source, group);
}

void live_report_print(FILE *out, const json_t *report)
{
    const char *id = json_string_value(json_object_get(report, "overlay_id"));
    if (!*id)
        return;
    const json_t *sources = json_object_get(report, "sources");
    for (size_t s = 0; s < json_array_size(sources); s++)
        print_source(out, json_array_get(sources, s));
    fprintf(out, "Published overlay %s (%.1f kB) for snapshot %s, in %.2f s.\n", id,
            json_number_value(json_object_get(json_object_get(report, "counts"), "overlay_bytes")) / 1000,
            json_string_value(json_object_get(report, "snapshot_id")),
            json_number_value(json_object_get(json_object_get(report, "seconds"), "total")));
}
