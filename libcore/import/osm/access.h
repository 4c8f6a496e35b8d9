/* What OpenStreetMap's tags mean for each profile. docs/streets.md has the rules as tables. */
#pragma once

#include "import/osm/wire.h"
#include "import/sketch/sketch.h"

typedef enum {
    KEY_HIGHWAY,
    KEY_RAILWAY,
    KEY_PUBLIC_TRANSPORT,
    KEY_MAN_MADE,
    KEY_PLACE,
    KEY_AREA,
    KEY_TYPE,
    KEY_BARRIER,
    KEY_LOCKED,
    KEY_ACCESS,
    KEY_FOOT,
    KEY_VEHICLE,
    KEY_BICYCLE,
    KEY_MOTOR_VEHICLE,
    KEY_MOTORCAR,
    KEY_MOTORROAD,
    KEY_PSV,
    KEY_BUS,
    KEY_BICYCLE_PUSHING,
    KEY_SIDEWALK,
    KEY_SIDEWALK_LEFT,
    KEY_SIDEWALK_RIGHT,
    KEY_SIDEWALK_BOTH,
    KEY_ONEWAY,
    KEY_ONEWAY_FOOT,
    KEY_ONEWAY_BICYCLE,
    KEY_CONVEYING,
    KEY_JUNCTION,
    /* These two runs of four name the sides in one order. */
    KEY_CYCLEWAY,
    KEY_CYCLEWAY_LEFT,
    KEY_CYCLEWAY_RIGHT,
    KEY_CYCLEWAY_BOTH,
    KEY_CYCLEWAY_ONEWAY,
    KEY_CYCLEWAY_LEFT_ONEWAY,
    KEY_CYCLEWAY_RIGHT_ONEWAY,
    KEY_CYCLEWAY_BOTH_ONEWAY,
    KEY_MAXSPEED,
    KEY_BRIDGE,
    KEY_TUNNEL,
    KEY_LOCATION,
    KEY_LEVEL,
    KEY_WHEELCHAIR,
    KEY_RAMP_WHEELCHAIR,
    KEY_KERB,
    KEY_SAC_SCALE,
    KEY_ENTRANCE,
    KEY_CROSSING,
    KEY_WATERWAY,
    KEY_NATURAL,
    KEY_LANDUSE,
    KEY_LAYER,
    KEY_COVERED,
    KEY_DISUSED,
    KEY_DISUSED_HIGHWAY,
    KEY_OPERATIONAL_STATUS,
    KEY_NAME,
    KEY_REF,
    KEY_FOOTWAY,
    KEY_INDOOR,
    KEY_COUNT
} Key;

/* The values of the keys that matter. */
typedef struct {
    uint64_t present; /* a bit per key; the other values are not set */
    Wire values[KEY_COUNT];
} Tags;

typedef enum { BOTH_WAYS, FORWARD_ONLY, BACKWARD_ONLY } Direction;

typedef enum {
    PASS_OPEN,
    PASS_PRIVATE, /* for those who start or end there */
    PASS_BARRED,  /* to a wheelchair; it is still read, as it shows where no link may be made up */
    PASS_CLOSED,
} Pass;

typedef struct {
    uint32_t metres_per_hour; /* 0 if the way is closed to the profile */
    uint8_t direction;        /* Direction */
    uint8_t pass;             /* Pass */
    uint8_t setting;          /* Setting */
    uint8_t footing;          /* Footing */
    bool is_area;             /* if it is a ring, it can be crossed */
    bool is_pushed_back;      /* a bike may be pushed against its direction */
    bool changes_level;
    SignId sign; /* left for the reader to set */
} WayRule;

typedef struct {
    uint8_t pass;      /* Pass */
    bool spares_roads; /* the tags of a crossing are about the path that crosses */
    bool is_lift;
    bool is_gap; /* in a fence that runs through it */
} NodeRule;

/* KEY_COUNT for a key that does not matter. */
Key key_named(Wire name);

WayRule way_rule(const Tags *tags, Profile profile);

/* The rule for the member ways of a square or platform that is mapped as a multipolygon. */
WayRule relation_rule(const Tags *tags, Profile profile);

/* What directions call a way that has a rule. */
SignId way_sign(const Tags *tags, SignWriter *writer);

NodeRule node_rule(const Tags *tags, Profile profile);

/* Of a way, or of a relation's member ways. */
ObstacleKind obstacle_kind(const Tags *tags);
