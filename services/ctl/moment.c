#include "ctl/moment.h"

#include <time.h>

#include "base/zone.h"
#include "common/flags.h"

static bool read_moment(const char *text, Moment *moment)
{
    enum { DATE = 1, HOUR, MINUTE, SECOND, OFFSET };
    g_autoptr(GRegex) pattern = g_regex_new(
        "^(?:([0-9-]+)[ T])?([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?(Z|[+-][0-9:]+)?$", 0, 0, NULL);
    g_auto(GStrv) parts = g_utf8_validate(text, -1, NULL) ? g_regex_split(pattern, text, 0) : NULL;
    size_t count = parts ? g_strv_length(parts) : 0;
    if (count <= MINUTE)
        return false;
    *moment = (Moment){.has_date = *parts[DATE], .is_exact = count > OFFSET && *parts[OFFSET]};
    for (size_t part = HOUR; part <= SECOND; part++)
        moment->clock = moment->clock * 60 + (part < count ? (Seconds)g_ascii_strtoll(parts[part], NULL, 10) : 0);
    if (moment->has_date && !date_parse(parts[DATE], &moment->date))
        return false;
    if (!moment->is_exact)
        return true;
    g_autoptr(GTimeZone) offset = g_time_zone_new_identifier(parts[OFFSET]);
    if (offset)
        moment->instant = zone_instant(offset, moment->date, moment->clock);
    return offset && moment->has_date;
}

Moment parse_moment(const char *flag, const char *text)
{
    Moment moment = {.is_exact = true, .instant = time(NULL)};
    if (!g_str_equal(text, "now") && !read_moment(text, &moment))
        usage_error("%s: \"%s\" is not a time such as 08:00, \"2024-10-30 08:00\" or 2024-10-30T08:00:00Z", flag, text);
    return moment;
}

Moment parse_either_moment(const char *depart, const char *arrive)
{
    if (arrive && flag_was_typed("arrive") == flag_was_typed("depart") && !g_str_equal(depart, "now"))
        usage_error("give --depart or --arrive, not both");
    bool arrive_by = arrive && (flag_was_typed("arrive") || !flag_was_typed("depart"));
    Moment moment = arrive_by ? parse_moment("--arrive", arrive) : parse_moment("--depart", depart);
    moment.arrive_by = arrive_by;
    return moment;
}

bool resolve_moment(Answerer *answerer, const Moment *moment, int64_t *instant, Error *error)
{
    *instant = moment->instant;
    if (moment->is_exact)
        return true;
    g_autoptr(DescribeResponse) description = answerer_describe(answerer, error);
    if (!description)
        return false;
    const char *name = description->regions[0]->time_zone;
    for (size_t i = 1; i < description->n_regions; i++)
        if (!g_str_equal(name, description->regions[i]->time_zone))
            return FAIL(error, ULTRA_INVALID,
                        "the server's regions are in different time zones: give --region, or a time with an offset");
    g_autoptr(GTimeZone) zone = zone_open(name, error);
    if (zone)
        *instant = zone_instant(zone, moment->has_date ? moment->date : zone_date(zone, time(NULL)), moment->clock);
    return zone != NULL;
}
