#include "ctl/option_flags.h"

#include <glib.h>

#include "ultra/v1/router.pb-c.h"

/* A mode's name is that of the API, without its prefix. */
int parse_mode(const char *flag, const char *name)
{
    g_autofree char *upper = g_ascii_strup(name, -1);
    g_autofree char *full = g_strconcat("MODE_", upper, NULL);
    const ProtobufCEnumValue *mode = protobuf_c_enum_descriptor_get_value_by_name(&ultra__v1__mode__descriptor, full);
    if (!mode || !mode->value)
        usage_error("%s: \"%s\" is not " MODE_NAMES, flag, name);
    return mode->value;
}

UltraOptions options_of_flags(const OptionFlags *flags)
{
    UltraOptions options = {.max_trips = (uint32_t)flags->max_trips,
                            .avoid_agencies = {flags->agencies.at, flags->agencies.count},
                            .avoid_lines = {flags->lines.at, flags->lines.count},
                            .min_change_seconds = (uint32_t)flags->min_change_seconds,
                            .wheelchair = flags->wheelchair,
                            .schedule_only = flags->schedule_only};
    for (size_t i = 0; i < flags->modes.count; i++)
        options.avoid_modes |= 1U << parse_mode("--avoid-mode", flags->modes.at[i]);
    return options;
}

void walking_flags_apply(const WalkingFlags *flags, UltraOptions *options)
{
    G_STATIC_ASSERT(ULTRA_DEFAULT_SLACK_SECONDS == 900); /* as the help says */
    options->has_slack = flags->slack_seconds >= 0;
    options->slack_seconds = (uint32_t)MAX(flags->slack_seconds, 0);
    options->has_max_walking = flags->max_walking_seconds >= 0;
    options->max_walking_seconds = (uint32_t)MAX(flags->max_walking_seconds, 0);
    options->less_walking = flags->less_walking || options->has_slack;
}
