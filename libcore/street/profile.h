/* A way of getting about between rides, and its speed. */
#pragma once

#include "base/error.h"
#include "base/types.h"

typedef enum { MODE_WALK, MODE_BIKE, MODE_CAR, MODE_WHEELCHAIR, MODE_COUNT } Mode;

enum { MIN_METRES_PER_HOUR = 1000, MAX_METRES_PER_HOUR = 140000, WALKING_METRES_PER_HOUR = 4500 };

typedef struct {
    uint32_t mode;            /* Mode */
    uint32_t metres_per_hour; /* a car's top speed: it also keeps to each road's limit */
} Profile;

typedef struct {
    char text[24];
} ProfileName;

#define DEFAULT_PROFILE ((Profile){MODE_WALK, WALKING_METRES_PER_HOUR})

/* Takes walk, wheelchair, bike or car, with an optional ":KMH" from 1 to 140. */
bool profile_parse(const char *text, Profile *profile, Error *error);

/* The shortest text that parses to the profile: "walk" at the default speed, or "walk:5.2". */
ProfileName profile_name(Profile profile);

static inline bool profile_equal(Profile one, Profile other)
{
    return one.mode == other.mode && one.metres_per_hour == other.metres_per_hour;
}

/* The speed where there is no street to ride on: riders push the bike, and walk to the car. */
static inline uint32_t profile_speed_on_foot(Profile profile)
{
    bool slow = profile.mode == MODE_WALK || profile.mode == MODE_WHEELCHAIR ||
                profile.metres_per_hour < WALKING_METRES_PER_HOUR;
    return slow ? profile.metres_per_hour : WALKING_METRES_PER_HOUR;
}
