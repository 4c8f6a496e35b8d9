/* AWS's settings: its variables, and below them a profile of its shared config and credentials files. */
#pragma once

#include <glib.h>

#include "base/error.h"

typedef struct {
    GHashTable *profiles; /* name to a table of texts; the credentials file overrides the config file */
    const char *profile;  /* the chosen one's name */
} AwsConfig;

/* Files that are missing are empty. Call aws_config_fini also on failure. */
bool aws_config_read(AwsConfig *config, Error *error);
void aws_config_fini(AwsConfig *config);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(AwsConfig, aws_config_fini)

/* Each of these gives NULL for what is missing or empty. */
const char *aws_variable(const char *name);
const char *aws_profile_value(const AwsConfig *config, const char *profile, const char *key);
/* The variable, or else the chosen profile's key. */
const char *aws_setting(const AwsConfig *config, const char *variable, const char *key);

bool aws_is_true(const char *value);
const char *aws_region(const AwsConfig *config);

/* For "s3" or "sts": the URL that was given, or NULL. */
const char *aws_given_endpoint(const AwsConfig *config, const char *service);
/* That, or else Amazon's, with no slash at its end. Free it with g_free. */
char *aws_endpoint(const AwsConfig *config, const char *service);
