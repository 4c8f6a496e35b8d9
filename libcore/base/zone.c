#include "base/zone.h"

#include <string.h>

/* GLib also takes paths and POSIX rules, which are not to come from a feed. */
static bool is_tzdata_name(const char *name)
{
    if (!g_ascii_isupper(*name) || name[strspn(name, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "/_+-")] != '\0')
        return false;
    const char *folder = g_getenv("TZDIR");
    g_autofree char *path = g_build_filename(folder ? folder : "/usr/share/zoneinfo", name, NULL);
    return g_str_equal(name, "UTC") || g_file_test(path, G_FILE_TEST_IS_REGULAR);
}

GTimeZone *zone_open(const char *name, Error *error)
{
    GTimeZone *zone = is_tzdata_name(name) ? g_time_zone_new_identifier(name) : NULL;
    if (!zone)
        error_set(error, ULTRA_INVALID, "\"%.80s\" is not a time zone in tzdata (such as Europe/Lisbon)", name);
    return zone;
}

static int32_t offset_at(GTimeZone *zone, int64_t instant)
{
    return g_time_zone_get_offset(zone, g_time_zone_find_interval(zone, G_TIME_TYPE_UNIVERSAL, instant));
}

Date zone_date(GTimeZone *zone, int64_t instant)
{
    const int64_t first = (int64_t)FIRST_DATE * SECONDS_PER_DAY, last = ((int64_t)LAST_DATE + 1) * SECONDS_PER_DAY - 1;
    int64_t local = CLAMP(instant, first, last);
    local += offset_at(zone, local);
    return (Date)((CLAMP(local, first, last) - first) / SECONDS_PER_DAY) + FIRST_DATE;
}

int64_t zone_instant(GTimeZone *zone, Date date, Seconds time)
{
    int64_t local = (int64_t)date * SECONDS_PER_DAY + time;
    int32_t before = offset_at(zone, local - SECONDS_PER_DAY);
    if (offset_at(zone, local - before) == before)
        return local - before;
    int interval = g_time_zone_adjust_time(zone, G_TIME_TYPE_STANDARD, &local);
    return local - g_time_zone_get_offset(zone, interval);
}

int64_t zone_midnight(GTimeZone *zone, Date date)
{
    return zone_instant(zone, date, 0);
}

int64_t zone_service_start(GTimeZone *zone, Date date)
{
    return zone_instant(zone, date, SECONDS_PER_DAY / 2) - SECONDS_PER_DAY / 2;
}
