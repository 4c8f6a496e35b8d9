/* The flags for a rider's options. */
#pragma once

#include "common/flags.h"

typedef struct {
    int max_trips, min_change_seconds;
    FlagList modes, agencies, lines;
    bool wheelchair, schedule_only;
} OptionFlags;

#define MODE_NAMES "tram, metro, rail, bus, coach, ferry, cable, air, taxi or other"

// clang-format off
#define SCHEDULE_ONLY_FLAG(target) {"schedule-only", NULL, "leave out all live data", .on = &(target)}
#define LANGUAGE_FLAG(target) {"language", "TAG", "of the texts of alerts, such as pt-BR", .text = &(target)}
#define OPTION_FLAGS(options) \
    SCHEDULE_ONLY_FLAG((options).schedule_only), \
    {"max-trips", "N", "the most rides in a journey; 0 for no limit", .integer = &(options).max_trips, .max = 255}, \
    {"avoid-mode", "MODE", MODE_NAMES, .list = &(options).modes}, \
    {"avoid-agency", "ID", "take no rides with this agency", .list = &(options).agencies}, \
    {"avoid-line", "ID", "take no rides on this line", .list = &(options).lines}, \
    {"wheelchair", NULL, "take no steps, and no trips or stops marked as inaccessible", .on = &(options).wheelchair}, \
    {"min-change-time", "SECONDS", "the least time to spare between two rides", \
     .integer = &(options).min_change_seconds, .max = ULTRA_MAX_CHANGE_SECONDS}
// clang-format on

/* A mode of the API by its name. Exits with a usage error. */
int parse_mode(const char *flag, const char *name);

/* The result points into the flags. Exits with a usage error for an unknown mode. */
UltraOptions options_of_flags(const OptionFlags *flags);

/* Walking as a criterion, for routes alone. The times are negative unless they were given. */
typedef struct {
    bool less_walking;
    int slack_seconds, max_walking_seconds;
} WalkingFlags;

// clang-format off
#define WALKING_DEFAULTS {.slack_seconds = -1, .max_walking_seconds = -1}
#define WALKING_FLAGS(walking) \
    {"less-walking", NULL, "all journeys that no other beats in time, rides and walking", \
     .on = &(walking).less_walking}, \
    {"slack", "SECONDS", "the time that less walking may cost; implies --less-walking (default: 900)", \
     .integer = &(walking).slack_seconds, .max = ULTRA_MAX_SLACK_SECONDS}, \
    {"max-walking", "SECONDS", "the most walking in a journey, in all", \
     .integer = &(walking).max_walking_seconds, .max = ULTRA_MAX_WALKING_SECONDS}
// clang-format on

void walking_flags_apply(const WalkingFlags *flags, UltraOptions *options);
