/* What the isochrone and matrix commands share: the flags for a time, a profile and options, and their messages. */
#pragma once

#include "ctl/moment.h"
#include "ctl/option_flags.h"

/* It must not be copied. */
typedef struct {
    /* Set by flags. */
    const char *depart, *arrive, *profile;
    OptionFlags options;
    /* Set by travel_flags_parse. */
    Moment moment;
    OptionsMessage options_message;
    /* Set by travel_flags_open. */
    Google__Protobuf__Timestamp time;
} TravelFlags;

// clang-format off
#define TRAVEL_DEFAULTS {.depart = "now", .time = GOOGLE__PROTOBUF__TIMESTAMP__INIT}
#define TRAVEL_FLAGS(travel) \
    {"depart", "TIME", "as for route", .text = &(travel).depart}, \
    {"arrive", "TIME", "arrive by this time, in place of --depart", .text = &(travel).arrive}, \
    {"profile", "NAME", "how to move between rides", .text = &(travel).profile}, \
    OPTION_FLAGS((travel).options)
// clang-format on

/* Exits with a usage error on a mistake. */
void travel_flags_parse(TravelFlags *travel);

/* Opens the answerer, which knows the time zone. */
bool travel_flags_open(TravelFlags *travel, Answerer *answerer, Error *error);

/* A flag's whole numbers from 1 to `most`, rising and distinct, for `numbers` of MAX_FLAG_VALUES. Returns their count.
 */
size_t numbers_of_flag(const char *flag, const FlagList *list, uint32_t most, uint32_t *numbers);

/* On stderr, since stdout is for programs. */
void warn_of_notices(Ultra__V1__Notice *const *notices, size_t count);
