#include "import/osm/access.h"

#include <glib.h>

typedef enum { UNSTATED, ALLOWED, FORBIDDEN } Permission;

static const char *const key_names[KEY_COUNT] = {
    "highway",   "railway",  "public_transport", "man_made",      "place",
    "area",      "type",     "barrier",          "locked",        "access",
    "foot",      "vehicle",  "bicycle",          "motor_vehicle", "motorcar",
    "motorroad", "sidewalk", "oneway",           "oneway:foot",   "oneway:bicycle",
    "conveying", "junction", "cycleway",         "cycleway:left", "cycleway:right",
    "maxspeed",  "bridge",   "tunnel",           "wheelchair",    "ramp:wheelchair",
    "kerb"};

/* Who may use a kind of way unless its tags say otherwise. */
typedef struct {
    const char *names;
    bool walk, bike;
    uint8_t car_kmh; /* 0 for no cars */
} WayKind;

enum { SLOW_CAR_KMH = 10, URBAN_KMH = 50 };

static const WayKind way_kinds[] = {
    {"residential", true, true, 30},
    {"footway pedestrian steps corridor platform elevator bridleway crossing", true, false, 0},
    {"service", true, true, 15},
    {"path cycleway track", true, true, 0},
    {"living_street", true, true, SLOW_CAR_KMH},
    {"tertiary tertiary_link unclassified road", true, true, 40},
    {"secondary secondary_link primary_link trunk_link", true, true, 50},
    {"primary", true, true, 60},
    {"trunk", true, true, 80},
    {"motorway", false, false, 110},
    {"motorway_link", false, false, 60},
    {"busway bus_guideway", false, false, 0},
};
static const WayKind *const footway = &way_kinds[1];

Key key_named(Wire name)
{
    Key key = 0;
    while (key < KEY_COUNT && !wire_is(name, key_names[key]))
        key++;
    return key;
}

static bool has(const Tags *tags, Key key)
{
    return tags->present >> key & 1;
}

/* Whether the key's value, up to any semicolon, is one of the words. */
static bool is(const Tags *tags, Key key, const char *words)
{
    if (!has(tags, key))
        return false;
    Wire value = tags->values[key];
    const uint8_t *semicolon = memchr(value.at, ';', wire_size(value));
    size_t size = semicolon ? (size_t)(semicolon - value.at) : wire_size(value);
    for (const char *word = words, *end; *word; word = end + (*end == ' ')) {
        end = strchrnul(word, ' ');
        if ((size_t)(end - word) == size && memcmp(word, value.at, size) == 0)
            return true;
    }
    return false;
}

static Permission stated(const Tags *tags, Key key)
{
    if (is(tags, key, "yes designated permissive destination customers official public"))
        return ALLOWED;
    bool closed =
        is(tags, key, "no private military agricultural forestry delivery emergency permit use_sidepath dismount");
    return closed ? FORBIDDEN : UNSTATED;
}

/* The most specific tag decides. A general one can close a way, but opens none that is not meant for the mode. */
static bool may_pass(const Tags *tags, Mode mode, bool by_default)
{
    Permission own = stated(tags, mode == MODE_WALK ? KEY_FOOT : mode == MODE_BIKE ? KEY_BICYCLE : KEY_MOTORCAR);
    if (own == UNSTATED && mode == MODE_CAR)
        own = stated(tags, KEY_MOTOR_VEHICLE);
    if (own != UNSTATED)
        return own == ALLOWED;
    Permission general = mode == MODE_WALK ? UNSTATED : stated(tags, KEY_VEHICLE);
    return by_default && (general == UNSTATED ? stated(tags, KEY_ACCESS) : general) != FORBIDDEN;
}

static bool is_platform(const Tags *tags)
{
    return is(tags, KEY_RAILWAY, "platform") || is(tags, KEY_PUBLIC_TRANSPORT, "platform") ||
           is(tags, KEY_HIGHWAY, "platform");
}

static const WayKind *kind_of(const Tags *tags)
{
    if (!has(tags, KEY_HIGHWAY))
        return is_platform(tags) || is(tags, KEY_MAN_MADE, "pier") || is(tags, KEY_PLACE, "square") ? footway : NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(way_kinds); i++)
        if (is(tags, KEY_HIGHWAY, way_kinds[i].names))
            return &way_kinds[i];
    return is_platform(tags) ? footway : NULL;
}

static Direction direction_by(const Tags *tags, Key key, Direction otherwise)
{
    if (is(tags, key, "yes true 1"))
        return FORWARD_ONLY;
    if (is(tags, key, "-1 reverse"))
        return BACKWARD_ONLY;
    return is(tags, key, "no false 0") ? BOTH_WAYS : otherwise;
}

static Direction walking_direction(const Tags *tags)
{
    Direction escalator = is(tags, KEY_CONVEYING, "forward")    ? FORWARD_ONLY
                          : is(tags, KEY_CONVEYING, "backward") ? BACKWARD_ONLY
                                                                : BOTH_WAYS;
    return direction_by(tags, KEY_ONEWAY_FOOT, escalator);
}

static Direction driving_direction(const Tags *tags)
{
    bool implied = is(tags, KEY_JUNCTION, "roundabout circular") || is(tags, KEY_HIGHWAY, "motorway");
    return direction_by(tags, KEY_ONEWAY, implied ? FORWARD_ONLY : BOTH_WAYS);
}

static Direction cycling_direction(const Tags *tags)
{
    bool contraflow = false;
    for (Key key = KEY_CYCLEWAY; key <= KEY_CYCLEWAY_RIGHT; key++)
        contraflow |= is(tags, key, "opposite opposite_lane opposite_track");
    return direction_by(tags, KEY_ONEWAY_BICYCLE, contraflow ? BOTH_WAYS : driving_direction(tags));
}

static uint32_t speed_limit(const Tags *tags, const WayKind *kind)
{
    if (is(tags, KEY_MAXSPEED, "none"))
        return MAX_METRES_PER_HOUR;
    if (is(tags, KEY_MAXSPEED, "walk"))
        return WALKING_METRES_PER_HOUR;
    if (has(tags, KEY_MAXSPEED)) {
        char text[32] = "", *unit;
        memcpy(text, tags->values[KEY_MAXSPEED].at, MIN(wire_size(tags->values[KEY_MAXSPEED]), sizeof text - 1));
        const char *zone = strstr(text, ":zone"); /* as in DE:zone30 and DE:zone:30 */
        const char *digits = zone ? zone + strcspn(zone, G_CSET_DIGITS) : text;
        double number = g_ascii_strtod(digits, &unit);
        if (g_str_has_suffix(text, ":urban"))
            number = URBAN_KMH;
        if (number >= 1 && number < 1000)
            return (uint32_t)(number * (strstr(unit, "mph") ? 1609.344 : 1000));
    }
    return 1000U * (kind->car_kmh ? kind->car_kmh : SLOW_CAR_KMH);
}

static Setting setting_of(const Tags *tags, const WayKind *kind)
{
    if (is_platform(tags))
        return SETTING_PLATFORM;
    if ((has(tags, KEY_BRIDGE) && !is(tags, KEY_BRIDGE, "no")) || is(tags, KEY_TUNNEL, "yes") ||
        is(tags, KEY_HIGHWAY, "motorway motorway_link"))
        return SETTING_APART;
    return kind->car_kmh ? SETTING_ROAD : SETTING_PATH;
}

static bool bars_wheelchairs(const Tags *tags)
{
    return is(tags, KEY_WHEELCHAIR, "no") || (is(tags, KEY_HIGHWAY, "steps") && !is(tags, KEY_RAMP_WHEELCHAIR, "yes"));
}

WayRule way_rule(const Tags *tags, Profile profile)
{
    const WayKind *kind = kind_of(tags);
    if (!kind || (profile.mode == MODE_WHEELCHAIR && bars_wheelchairs(tags)))
        return (WayRule){0};
    Setting setting = setting_of(tags, kind);
    if (profile.mode == MODE_CAR) {
        if (!may_pass(tags, MODE_CAR, kind->car_kmh) || is(tags, KEY_ONEWAY, "reversible"))
            return (WayRule){0};
        return (WayRule){MIN(speed_limit(tags, kind), profile.metres_per_hour), driving_direction(tags), false,
                         setting};
    }
    bool is_area = kind == footway && (is(tags, KEY_AREA, "yes") || is(tags, KEY_TYPE, "multipolygon") ||
                                       is(tags, KEY_PLACE, "square") || is_platform(tags));
    bool is_motorroad = is(tags, KEY_MOTORROAD, "yes");
    if (profile.mode == MODE_BIKE && may_pass(tags, MODE_BIKE, kind->bike && !is_motorroad) &&
        !is(tags, KEY_HIGHWAY, "steps elevator"))
        return (WayRule){profile.metres_per_hour, cycling_direction(tags), is_area, setting};
    if (may_pass(tags, MODE_WALK, (kind->walk && !is_motorroad) || is(tags, KEY_SIDEWALK, "yes both left right")))
        return (WayRule){profile_speed_on_foot(profile), walking_direction(tags), is_area, setting};
    return (WayRule){0};
}

WayRule relation_rule(const Tags *tags, Profile profile)
{
    WayRule rule = is(tags, KEY_TYPE, "multipolygon") ? way_rule(tags, profile) : (WayRule){0};
    return rule.is_area ? (WayRule){rule.metres_per_hour, BOTH_WAYS, true, rule.setting} : (WayRule){0};
}

bool node_is_barrier(const Tags *tags, Profile profile)
{
    /* On other nodes, such as a shop's door or a stop on the road, wheelchair=no says nothing about passing by. */
    if (profile.mode == MODE_WHEELCHAIR && (has(tags, KEY_BARRIER) || is(tags, KEY_HIGHWAY, "steps elevator")) &&
        bars_wheelchairs(tags))
        return true;
    if (!has(tags, KEY_BARRIER))
        return false;
    bool is_open = !is(tags, KEY_BARRIER, "wall fence hedge retaining_wall ditch") && !is(tags, KEY_LOCKED, "yes");
    bool fits_bikes = !is(tags, KEY_BARRIER, "stile turnstile full-height_turnstile kissing_gate");
    bool fits_cars = fits_bikes && !is(tags, KEY_BARRIER,
                                       "bollard block chain cycle_barrier motorcycle_barrier "
                                       "bus_trap sump_buster jersey_barrier planter log debris");
    if (profile.mode == MODE_CAR)
        return !may_pass(tags, MODE_CAR, is_open && fits_cars);
    if (profile.mode == MODE_BIKE)
        return !may_pass(tags, MODE_BIKE, is_open && fits_bikes) && !(fits_bikes && may_pass(tags, MODE_WALK, is_open));
    bool is_step = is(tags, KEY_BARRIER, "step") || is(tags, KEY_KERB, "raised");
    if (profile.mode == MODE_WHEELCHAIR && (!fits_bikes || is_step) && !is(tags, KEY_WHEELCHAIR, "yes"))
        return true;
    return !may_pass(tags, MODE_WALK, is_open);
}
