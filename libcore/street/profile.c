#include "street/profile.h"

#include <glib.h>
#include <string.h>

static const struct {
    const char *name;
    uint32_t metres_per_hour;
} modes[MODE_COUNT] = {
    {"walk", WALKING_METRES_PER_HOUR}, {"bike", 15000}, {"car", MAX_METRES_PER_HOUR}, {"wheelchair", 3600}};

static bool parse_speed(const char *text, uint32_t *metres_per_hour)
{
    if (text[strspn(text, "0123456789.")])
        return false;
    char *end;
    double speed = g_ascii_strtod(text, &end) * 1000;
    if (*end || speed < MIN_METRES_PER_HOUR || speed > MAX_METRES_PER_HOUR)
        return false;
    *metres_per_hour = (uint32_t)(speed + 0.5);
    return true;
}

bool profile_parse(const char *text, Profile *profile, Error *error)
{
    size_t length = strcspn(text, ":");
    for (uint32_t mode = 0; mode < MODE_COUNT; mode++) {
        if (strlen(modes[mode].name) != length || strncmp(text, modes[mode].name, length) != 0)
            continue;
        *profile = (Profile){mode, modes[mode].metres_per_hour};
        if (text[length] && !parse_speed(text + length + 1, &profile->metres_per_hour))
            return FAIL(error, ULTRA_INVALID, "\"%.40s\" needs a speed from 1 to 140 km/h, as in walk:5.2", text);
        return true;
    }
    return FAIL(error, ULTRA_INVALID,
                "\"%.40s\" is not a profile (walk, wheelchair, bike or car, with an optional :KMH)", text);
}

ProfileName profile_name(Profile profile)
{
    ProfileName name = {""};
    size_t length = g_strlcpy(name.text, modes[profile.mode].name, sizeof name.text);
    if (profile.metres_per_hour != modes[profile.mode].metres_per_hour) {
        name.text[length++] = ':';
        g_ascii_formatd(name.text + length, (int)(sizeof name.text - length), "%g", profile.metres_per_hour / 1000.0);
    }
    return name;
}
