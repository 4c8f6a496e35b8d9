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
    KEY_SIDEWALK,
    KEY_ONEWAY,
    KEY_ONEWAY_FOOT,
    KEY_ONEWAY_BICYCLE,
    KEY_CONVEYING,
    KEY_JUNCTION,
    KEY_CYCLEWAY,
    KEY_CYCLEWAY_LEFT,
    KEY_CYCLEWAY_RIGHT,
    KEY_MAXSPEED,
    KEY_BRIDGE,
    KEY_TUNNEL,
    KEY_WHEELCHAIR,
    KEY_RAMP_WHEELCHAIR,
    KEY_KERB,
    KEY_COUNT
} Key;

/* The values of the keys that matter. */
typedef struct {
    uint32_t present; /* a bit per key; the other values are not set */
    Wire values[KEY_COUNT];
} Tags;

typedef enum { BOTH_WAYS, FORWARD_ONLY, BACKWARD_ONLY } Direction;

typedef struct {
    uint32_t metres_per_hour; /* 0 if the way is closed to the profile */
    Direction direction;
    bool is_area; /* if it is a ring, it can be crossed */
    Setting setting;
} WayRule;

/* KEY_COUNT for a key that does not matter. */
Key key_named(Wire name);

WayRule way_rule(const Tags *tags, Profile profile);

/* The rule for the member ways of a square or platform that is mapped as a multipolygon. */
WayRule relation_rule(const Tags *tags, Profile profile);

bool node_is_barrier(const Tags *tags, Profile profile);
