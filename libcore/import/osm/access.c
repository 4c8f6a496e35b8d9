#include "import/osm/access.h"

#include <glib.h>

typedef enum { UNSTATED, ALLOWED, ENDS_ONLY, FORBIDDEN } Permission;

// clang-format off
static const char *const key_names[KEY_COUNT] = {
    "highway", "railway", "public_transport", "man_made", "place", "area", "type", "barrier", "locked",
    "access", "foot", "vehicle", "bicycle", "motor_vehicle", "motorcar", "motorroad", "psv", "bus", "bicycle:pushing",
    "sidewalk", "sidewalk:left", "sidewalk:right", "sidewalk:both",
    "oneway", "oneway:foot", "oneway:bicycle", "conveying", "junction",
    "cycleway", "cycleway:left", "cycleway:right", "cycleway:both",
    "cycleway:oneway", "cycleway:left:oneway", "cycleway:right:oneway", "cycleway:both:oneway",
    "maxspeed", "bridge", "tunnel", "location", "level", "wheelchair", "ramp:wheelchair", "kerb", "sac_scale",
    "entrance", "crossing", "waterway", "natural", "landuse", "layer", "covered",
    "disused", "disused:highway", "operational_status", "name", "ref", "footway", "indoor"};
// clang-format on
G_STATIC_ASSERT(KEY_COUNT <= 64);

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

static bool is_set(const Tags *tags, Key key)
{
    return has(tags, key) && !is(tags, key, "no");
}

static Permission stated(const Tags *tags, Key key, Mode mode)
{
    /* A sign against through traffic is for motors, unless it names the mode. */
    if (is(tags, key, "destination"))
        return mode == MODE_CAR || key == KEY_FOOT || key == KEY_BICYCLE ? ENDS_ONLY : ALLOWED;
    if (is(tags, key, "yes designated permissive official public"))
        return ALLOWED;
    if (is(tags, key, "private customers permit residents"))
        return ENDS_ONLY;
    bool closed = is(tags, key, "no military agricultural forestry delivery emergency use_sidepath dismount");
    return closed ? FORBIDDEN : UNSTATED;
}

static Pass pass_of(Permission permission)
{
    return permission == FORBIDDEN ? PASS_CLOSED : permission == ENDS_ONLY ? PASS_PRIVATE : PASS_OPEN;
}

/* The most specific tag decides. A general one can close a way, but opens none that is not meant for the mode. */
static Pass pass_for(const Tags *tags, Mode mode, bool by_default)
{
    Permission own = stated(tags, mode == MODE_WALK ? KEY_FOOT : mode == MODE_BIKE ? KEY_BICYCLE : KEY_MOTORCAR, mode);
    if (own == UNSTATED && mode == MODE_CAR)
        own = stated(tags, KEY_MOTOR_VEHICLE, mode);
    if (own != UNSTATED)
        return pass_of(own);
    Permission general = mode == MODE_WALK ? UNSTATED : stated(tags, KEY_VEHICLE, mode);
    return by_default ? pass_of(general == UNSTATED ? stated(tags, KEY_ACCESS, mode) : general) : PASS_CLOSED;
}

static bool buses_are(const Tags *tags, const char *words)
{
    return is(tags, has(tags, KEY_BUS) ? KEY_BUS : KEY_PSV, words);
}

/* On a larger road, "designated" mostly stands for a lane. */
static bool is_for_buses(const Tags *tags)
{
    bool is_minor = is(tags, KEY_HIGHWAY, "service unclassified road") && !has(tags, KEY_ACCESS);
    return buses_are(tags, "only") || (is_minor && buses_are(tags, "designated official"));
}

static bool is_platform(const Tags *tags)
{
    return is(tags, KEY_RAILWAY, "platform") || is(tags, KEY_PUBLIC_TRANSPORT, "platform") ||
           is(tags, KEY_HIGHWAY, "platform");
}

static bool is_lift(const Tags *tags)
{
    return is(tags, has(tags, KEY_HIGHWAY) ? KEY_HIGHWAY : KEY_DISUSED_HIGHWAY, "elevator");
}

static bool is_lift_out_of_use(const Tags *tags)
{
    return is_lift(tags) && (!has(tags, KEY_HIGHWAY) || is(tags, KEY_DISUSED, "yes") ||
                             is(tags, KEY_OPERATIONAL_STATUS, "closed broken out_of_order non_operational"));
}

static bool changes_level(const Tags *tags)
{
    return is(tags, KEY_HIGHWAY, "steps") || is_lift(tags);
}

static const WayKind *kind_of(const Tags *tags)
{
    if (is_lift(tags))
        return footway;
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
    Direction road = driving_direction(tags);
    bool contraflow = false;
    for (Key side = 0; side <= KEY_CYCLEWAY_BOTH - KEY_CYCLEWAY; side++) {
        contraflow |= is(tags, KEY_CYCLEWAY + side, "opposite opposite_lane opposite_track opposite_share_busway");
        contraflow |= direction_by(tags, KEY_CYCLEWAY_ONEWAY + side, road) != road &&
                      !is(tags, KEY_CYCLEWAY + side, "no none separate");
    }
    return direction_by(tags, KEY_ONEWAY_BICYCLE, contraflow ? BOTH_WAYS : road);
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
    return kind->car_kmh ? SETTING_ROAD : is(tags, KEY_MAN_MADE, "pier") ? SETTING_PIER : SETTING_PATH;
}

static bool is_underground(const Tags *tags)
{
    /* A list of levels may lead up to the ground. */
    Wire level = has(tags, KEY_LEVEL) ? tags->values[KEY_LEVEL] : (Wire){0};
    return (is_set(tags, KEY_TUNNEL) && !is(tags, KEY_TUNNEL, "building_passage")) ||
           is(tags, KEY_LOCATION, "underground") ||
           (is(tags, KEY_COVERED, "yes") && is(tags, KEY_LAYER, "-1 -2 -3 -4 -5")) ||
           (wire_size(level) && level.at[0] == '-' && !memchr(level.at, ';', wire_size(level)));
}

static bool is_motorway(const Tags *tags)
{
    return is(tags, KEY_HIGHWAY, "motorway motorway_link") || is(tags, KEY_MOTORROAD, "yes");
}

static bool has_sidewalk(const Tags *tags)
{
    bool found = is(tags, KEY_SIDEWALK, "yes both left right");
    for (Key side = KEY_SIDEWALK_LEFT; side <= KEY_SIDEWALK_BOTH; side++)
        found |= is(tags, side, "yes");
    return found;
}

/* 0 for none or a stroll, then T1 to T6. */
static int hiking_grade(const Tags *tags)
{
    static const char *const grades[] = {"hiking",        "mountain_hiking",         "demanding_mountain_hiking",
                                         "alpine_hiking", "demanding_alpine_hiking", "difficult_alpine_hiking"};
    for (int grade = 0; grade < (int)G_N_ELEMENTS(grades); grade++)
        if (is(tags, KEY_SAC_SCALE, grades[grade]))
            return grade + 1;
    return 0;
}

static bool bars_wheelchairs(const Tags *tags)
{
    return is(tags, KEY_WHEELCHAIR, "no") || (is(tags, KEY_HIGHWAY, "steps") && !is(tags, KEY_RAMP_WHEELCHAIR, "yes"));
}

static Pass walking_pass(const Tags *tags, const WayKind *kind)
{
    if (is_lift_out_of_use(tags))
        return PASS_CLOSED;
    Pass pass = pass_for(tags, MODE_WALK, (kind->walk && !is_motorway(tags)) || has_sidewalk(tags));
    /* A road that is closed to all but buses still leads to their stops. */
    if (pass == PASS_CLOSED && !has(tags, KEY_FOOT) && buses_are(tags, "yes designated official only"))
        return has_sidewalk(tags) ? PASS_OPEN : kind->walk && !is_motorway(tags) ? PASS_PRIVATE : PASS_CLOSED;
    return pass;
}

static Pass pushing_pass(const Tags *tags, Pass walking)
{
    if (is(tags, KEY_BICYCLE_PUSHING, "no"))
        return PASS_CLOSED;
    return walking == PASS_CLOSED && is(tags, KEY_BICYCLE, "dismount") ? PASS_OPEN : walking;
}

static Pass rolling_pass(const Tags *tags, Pass walking, bool is_barred)
{
    if (walking == PASS_CLOSED)
        return is_lift(tags) ? PASS_BARRED : PASS_CLOSED;
    return is_barred ? PASS_BARRED : walking;
}

/* These two fill in the speed, the direction and the pass. */
static WayRule driving_rule(const Tags *tags, const WayKind *kind, Profile profile)
{
    bool is_reversible = is(tags, KEY_ONEWAY, "reversible");
    return (WayRule){MIN(speed_limit(tags, kind), profile.metres_per_hour), (uint8_t)driving_direction(tags),
                     .pass = (uint8_t)(is_reversible ? PASS_CLOSED
                                                     : pass_for(tags, MODE_CAR, kind->car_kmh && !is_for_buses(tags)))};
}

static WayRule muscle_rule(const Tags *tags, const WayKind *kind, Profile profile)
{
    enum { HARDEST_RIDDEN = 1, HARDEST_WALKED = 2 }; /* past that, a trail takes hands and has drops */
    int grade = hiking_grade(tags);
    if (grade > HARDEST_WALKED)
        return (WayRule){.pass = PASS_CLOSED};
    Pass on_foot = walking_pass(tags, kind);
    if (profile.mode == MODE_WHEELCHAIR)
        on_foot = rolling_pass(tags, on_foot, bars_wheelchairs(tags) || (grade && !is(tags, KEY_WHEELCHAIR, "yes")));
    if (profile.mode == MODE_BIKE) {
        on_foot = pushing_pass(tags, on_foot);
        Pass riding = pass_for(tags, MODE_BIKE, kind->bike && !is_motorway(tags) && grade <= HARDEST_RIDDEN);
        if (riding != PASS_CLOSED && riding <= on_foot && !changes_level(tags))
            return (WayRule){profile.metres_per_hour, (uint8_t)cycling_direction(tags), (uint8_t)riding,
                             .is_pushed_back = on_foot == riding && walking_direction(tags) == BOTH_WAYS};
    }
    return (WayRule){profile_speed_on_foot(profile), (uint8_t)walking_direction(tags), .pass = (uint8_t)on_foot};
}

WayRule way_rule(const Tags *tags, Profile profile)
{
    const WayKind *kind = kind_of(tags);
    if (!kind)
        return (WayRule){0};
    WayRule rule = profile.mode == MODE_CAR ? driving_rule(tags, kind, profile) : muscle_rule(tags, kind, profile);
    if (rule.pass == PASS_CLOSED)
        return (WayRule){0};
    rule.setting = (uint8_t)setting_of(tags, kind);
    rule.footing = is_underground(tags) || (is_motorway(tags) && profile.mode == MODE_CAR) ? FOOTING_HIDDEN
                   : is_set(tags, KEY_BRIDGE)                                              ? FOOTING_BRIDGE
                                                                                           : FOOTING_OPEN;
    rule.changes_level = changes_level(tags);
    rule.is_area = profile.mode != MODE_CAR && kind == footway &&
                   (is(tags, KEY_AREA, "yes") || is(tags, KEY_TYPE, "multipolygon") || is(tags, KEY_PLACE, "square") ||
                    is_platform(tags));
    return rule;
}

WayRule relation_rule(const Tags *tags, Profile profile)
{
    WayRule rule = is(tags, KEY_TYPE, "multipolygon") ? way_rule(tags, profile) : (WayRule){0};
    rule.direction = BOTH_WAYS;
    return rule.is_area ? rule : (WayRule){0};
}

static UltraWay way_of(const Tags *tags)
{
    bool is_steps = is(tags, KEY_HIGHWAY, "steps");
    if (is_set(tags, KEY_CONVEYING))
        return is_steps ? ULTRA_WAY_ESCALATOR : ULTRA_WAY_MOVING_WALKWAY;
    if (changes_level(tags))
        return is_steps ? ULTRA_WAY_STAIRS : ULTRA_WAY_LIFT;
    if (is_platform(tags))
        return ULTRA_WAY_PLATFORM;
    if (kind_of(tags)->car_kmh || is(tags, KEY_HIGHWAY, "busway bus_guideway"))
        return is(tags, KEY_JUNCTION, "roundabout circular") ? ULTRA_WAY_ROUNDABOUT : ULTRA_WAY_STREET;
    if (is(tags, KEY_FOOTWAY, "crossing") || is(tags, KEY_CYCLEWAY, "crossing") || is(tags, KEY_HIGHWAY, "crossing"))
        return ULTRA_WAY_CROSSING;
    if (is(tags, KEY_HIGHWAY, "corridor") || is_set(tags, KEY_INDOOR))
        return ULTRA_WAY_CORRIDOR;
    return is(tags, KEY_FOOTWAY, "sidewalk") ? ULTRA_WAY_STREET : ULTRA_WAY_PATH;
}

/* A road with no name is known by its number. */
SignId way_sign(const Tags *tags, SignWriter *writer)
{
    enum { MAX_NAME_BYTES = 1024 }; /* OSM allows 255 characters */
    SignText sign = {.way = way_of(tags), .is_pavement = is(tags, KEY_FOOTWAY, "sidewalk")};
    sign.is_pavement &= sign.way == ULTRA_WAY_STREET;
    Key key = has(tags, KEY_NAME) || sign.way != ULTRA_WAY_STREET ? KEY_NAME : KEY_REF;
    g_autofree char *name = NULL;
    if (has(tags, key) && wire_size(tags->values[key]))
        name = g_utf8_make_valid((const char *)tags->values[key].at,
                                 (gssize)MIN(wire_size(tags->values[key]), MAX_NAME_BYTES));
    sign.street = name;
    return sign_add(writer, sign);
}

static bool is_crossing(const Tags *tags)
{
    return (is(tags, KEY_HIGHWAY, "crossing") || has(tags, KEY_CROSSING)) &&
           (!has(tags, KEY_BARRIER) || is(tags, KEY_BARRIER, "kerb"));
}

/* At a stop or a shop, the tags about wheelchairs and kerbs say nothing about passing by. */
static bool node_bars_wheelchairs(const Tags *tags, bool is_narrow)
{
    bool is_passed = has(tags, KEY_BARRIER) || has(tags, KEY_KERB) ||
                     is(tags, KEY_HIGHWAY, "steps elevator crossing") ||
                     is(tags, KEY_RAILWAY, "crossing subway_entrance") || has(tags, KEY_ENTRANCE);
    bool is_step = is(tags, KEY_BARRIER, "step") || is(tags, KEY_KERB, "raised rolled regular normal");
    return is_passed && (bars_wheelchairs(tags) || ((is_narrow || is_step) && !is(tags, KEY_WHEELCHAIR, "yes")));
}

static Pass node_pass(const Tags *tags, Mode mode)
{
    if (is_lift_out_of_use(tags))
        return mode == MODE_WHEELCHAIR ? PASS_BARRED : PASS_CLOSED;
    bool is_open =
        !is(tags, KEY_BARRIER, "wall fence hedge retaining_wall ditch") && !is(tags, KEY_ENTRANCE, "emergency");
    bool fits_bikes = !is(tags, KEY_BARRIER, "stile turnstile full-height_turnstile kissing_gate");
    bool fits_cars = fits_bikes && !is(tags, KEY_BARRIER,
                                       "bollard block chain cycle_barrier motorcycle_barrier "
                                       "bus_trap sump_buster jersey_barrier planter log debris");
    /* Those who belong behind a private gate have its key. */
    if (is(tags, KEY_LOCKED, "yes") && stated(tags, KEY_ACCESS, mode) != ENDS_ONLY)
        is_open = false;
    if (mode == MODE_CAR)
        return pass_for(tags, MODE_CAR, is_open && fits_cars);
    Pass on_foot = pass_for(tags, MODE_WALK, is_open);
    if (mode == MODE_BIKE) {
        Pass riding = pass_for(tags, MODE_BIKE, is_open && fits_bikes), pushing = pushing_pass(tags, on_foot);
        return fits_bikes ? MIN(riding, pushing) : riding;
    }
    return mode == MODE_WHEELCHAIR ? rolling_pass(tags, on_foot, node_bars_wheelchairs(tags, !fits_bikes)) : on_foot;
}

NodeRule node_rule(const Tags *tags, Profile profile)
{
    bool is_stop = has(tags, KEY_PUBLIC_TRANSPORT) || is(tags, KEY_HIGHWAY, "bus_stop platform") ||
                   is(tags, KEY_RAILWAY, "tram_stop");
    if (!tags->present || (is_stop && !has(tags, KEY_BARRIER)))
        return (NodeRule){0};
    Pass pass = node_pass(tags, profile.mode);
    bool is_opening = has(tags, KEY_BARRIER) || has(tags, KEY_ENTRANCE);
    return (NodeRule){(uint8_t)pass, is_crossing(tags), is_lift(tags), is_opening && pass == PASS_OPEN};
}

ObstacleKind obstacle_kind(const Tags *tags)
{
    if (is(tags, KEY_NATURAL, "water coastline") || is(tags, KEY_WATERWAY, "riverbank dock") ||
        is(tags, KEY_LANDUSE, "reservoir"))
        return is_underground(tags) ? NO_OBSTACLE : OBSTACLE_SHORE;
    if (is_underground(tags) || is_set(tags, KEY_BRIDGE) || is(tags, KEY_TYPE, "route waterway"))
        return NO_OBSTACLE;
    if (is(tags, KEY_WATERWAY, "river canal tidal_channel"))
        return OBSTACLE_RIVER;
    if (is_motorway(tags) && !has_sidewalk(tags))
        return OBSTACLE_MOTORWAY;
    if (is(tags, KEY_RAILWAY, "rail light_rail subway narrow_gauge funicular preserved"))
        return OBSTACLE_RAILWAY;
    bool is_fence =
        is(tags, KEY_BARRIER, "fence wall hedge retaining_wall city_wall ditch guard_rail jersey_barrier") ||
        is(tags, KEY_NATURAL, "cliff") || is(tags, KEY_WATERWAY, "stream drain ditch");
    return is_fence && !has(tags, KEY_HIGHWAY) && !is_platform(tags) ? OBSTACLE_FENCE : NO_OBSTACLE;
}
