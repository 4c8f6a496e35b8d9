#include <time.h>

#include "common/log.h"
#include "common/store/aws/providers.h"

enum { RENEW_EARLY_SECONDS = 300, REREAD_SECONDS = 900, PAUSE_SECONDS = 10, LONGEST_ROLE_CHAIN = 8 };

void credentials_fini(Credentials *credentials)
{
    g_free(credentials->key_id);
    g_free(credentials->secret);
    g_free(credentials->session_token);
    *credentials = (Credentials){0};
}

/* A secret that was saved to a file often ends in a line break. */
static char *trimmed(const char *text)
{
    return text ? g_strstrip(g_strdup(text)) : NULL;
}

static Credentials credentials_of(const char *key_id, const char *secret, const char *session_token, int64_t expires)
{
    return (Credentials){trimmed(key_id), trimmed(secret), trimmed(session_token), expires};
}

static bool from_variables(Credentials *credentials, Error *error)
{
    *credentials = credentials_of(aws_variable("AWS_ACCESS_KEY_ID"), aws_variable("AWS_SECRET_ACCESS_KEY"),
                                  aws_variable("AWS_SESSION_TOKEN"), 0);
    return credentials->key_id || FAIL(error, ULTRA_INVALID, "AWS_ACCESS_KEY_ID is not set");
}

static bool from_named_source(Asker asker, const char *name, Credentials *credentials)
{
    if (g_str_equal(name, "Environment"))
        return from_variables(credentials, asker.error);
    if (g_str_equal(name, "EcsContainer"))
        return ask_container(asker, credentials);
    if (g_str_equal(name, "Ec2InstanceMetadata"))
        return ask_instance(asker, credentials);
    return FAIL(asker.error, ULTRA_INVALID,
                "credential_source must be Environment, EcsContainer or Ec2InstanceMetadata");
}

static bool from_profile(Asker asker, const char *profile, int depth, Credentials *credentials);

// NOLINTNEXTLINE(misc-no-recursion): to a depth of LONGEST_ROLE_CHAIN
static bool from_role(Asker asker, const char *profile, int depth, Credentials *credentials)
{
    const AwsConfig *config = asker.config;
    Role role = {
        aws_profile_value(config, profile, "role_arn"), aws_profile_value(config, profile, "role_session_name"),
        aws_profile_value(config, profile, "external_id"), aws_profile_value(config, profile, "duration_seconds")};
    const char *token_file = aws_profile_value(config, profile, "web_identity_token_file");
    const char *parent = aws_profile_value(config, profile, "source_profile");
    const char *named = aws_profile_value(config, profile, "credential_source");
    if (token_file)
        return assume_role_with_web_identity(asker, role, token_file, credentials);
    if (!parent == !named)
        return FAIL(asker.error, ULTRA_INVALID, "role_arn needs either source_profile or credential_source");
    if (aws_profile_value(config, profile, "mfa_serial"))
        return FAIL(asker.error, ULTRA_INVALID, "nobody is here to type an MFA code: use credential_process");
    if (depth == LONGEST_ROLE_CHAIN)
        return FAIL(asker.error, ULTRA_INVALID, "source_profile leads round in a circle");
    g_auto(Credentials) source = {0};
    if (!(parent ? from_profile(asker, parent, depth + 1, &source) : from_named_source(asker, named, &source)))
        return false;
    if (!source.key_id)
        return FAIL(asker.error, ULTRA_INVALID, "its source_profile %s has no credentials", parent);
    return assume_role(asker, role, &source, credentials);
}

/* Leaves the credentials empty if the profile has none. A source profile's own keys come before its role. */
// NOLINTNEXTLINE(misc-no-recursion): to a depth of LONGEST_ROLE_CHAIN
static bool from_profile(Asker asker, const char *profile, int depth, Credentials *credentials)
{
    const AwsConfig *config = asker.config;
    const char *key_id = aws_profile_value(config, profile, "aws_access_key_id");
    const char *secret = aws_profile_value(config, profile, "aws_secret_access_key");
    const char *command = aws_profile_value(config, profile, "credential_process");
    bool ok = true;
    if (!key_id != !secret)
        ok = FAIL(asker.error, ULTRA_INVALID, "give both aws_access_key_id and aws_secret_access_key, or neither");
    else if (aws_profile_value(config, profile, "role_arn") && !(key_id && depth > 0))
        ok = from_role(asker, profile, depth, credentials);
    else if (key_id)
        *credentials = credentials_of(key_id, secret, aws_profile_value(config, profile, "aws_session_token"), 0);
    else if (command)
        ok = ask_process(asker, command, credentials);
    else if (aws_profile_value(config, profile, "sso_account_id"))
        ok = FAIL(asker.error, ULTRA_INVALID,
                  "for IAM Identity Center, use another profile with: credential_process = aws configure "
                  "export-credentials --format process --profile %s",
                  profile);
    return ok || FAIL_IN(asker.error, "profile %s", profile);
}

static bool follow_chain(Asker asker, Credentials *credentials)
{
    const char *token_file = aws_variable("AWS_WEB_IDENTITY_TOKEN_FILE");
    if (aws_variable("AWS_ACCESS_KEY_ID"))
        return from_variables(credentials, asker.error);
    if (token_file) {
        Role role = {.arn = aws_variable("AWS_ROLE_ARN"), .session_name = aws_variable("AWS_ROLE_SESSION_NAME")};
        return assume_role_with_web_identity(asker, role, token_file, credentials);
    }
    if (!from_profile(asker, asker.config->profile, 0, credentials))
        return false;
    if (credentials->key_id)
        return true;
    if (container_is_set_up())
        return ask_container(asker, credentials);
    return !instance_role_is_on() || ask_instance(asker, credentials);
}

bool credential_source_init(CredentialSource *source, const AwsConfig *config, Error *error)
{
    *source = (CredentialSource){0};
    g_mutex_init(&source->lock);
    if (!aws_variable("AWS_ACCESS_KEY_ID") != !aws_variable("AWS_SECRET_ACCESS_KEY"))
        return FAIL(error, ULTRA_INVALID, "set both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or neither");
    if (aws_variable("AWS_ACCESS_KEY_ID"))
        return true;
    if (aws_variable("AWS_WEB_IDENTITY_TOKEN_FILE"))
        return aws_variable("AWS_ROLE_ARN") ||
               FAIL(error, ULTRA_INVALID, "AWS_WEB_IDENTITY_TOKEN_FILE is set, so AWS_ROLE_ARN must be too");
    return g_str_equal(config->profile, "default") || g_hash_table_contains(config->profiles, config->profile) ||
           FAIL(error, ULTRA_INVALID, "AWS_PROFILE: the config and credentials files have no profile %.80s",
                config->profile);
}

void credential_source_fini(CredentialSource *source)
{
    credentials_fini(&source->current);
    g_mutex_clear(&source->lock);
}

/* The files are read each time, as another program may keep them fresh. */
static bool renew(CredentialSource *source, HttpClient *http, Error *error)
{
    g_auto(AwsConfig) config = {0};
    g_auto(Credentials) fresh = {0};
    bool ok = aws_config_read(&config, error) && follow_chain((Asker){&config, http, error}, &fresh);
    if (ok && source->current.key_id && !fresh.key_id)
        ok = FAIL(error, ULTRA_IO, "the shared files no longer hold any");
    if (!ok) {
        if (error->status != ULTRA_CANCELLED)
            error->status = ULTRA_IO; /* a missing token file is not a missing key */
        return FAIL_IN(error, "cannot get credentials");
    }
    credentials_fini(&source->current);
    source->current = credentials_of(fresh.key_id, fresh.secret, fresh.session_token, fresh.expires);
    source->renew_at = fresh.expires ? fresh.expires - RENEW_EARLY_SECONDS : time(NULL) + REREAD_SECONDS;
    return true;
}

static void copy_current(const CredentialSource *source, Credentials *credentials)
{
    const Credentials *current = &source->current;
    credentials_fini(credentials);
    *credentials = credentials_of(current->key_id, current->secret, current->session_token, current->expires);
}

bool credentials_get(CredentialSource *source, HttpClient *http, Credentials *credentials, Error *error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&source->lock);
    (void)locker;
    if (time(NULL) >= source->renew_at && !renew(source, http, error)) {
        if (!source->current.key_id || (source->current.expires && time(NULL) >= source->current.expires))
            return false;
        log_warning("%s; using the last ones", error->message);
        source->renew_at = time(NULL) + PAUSE_SECONDS;
    }
    copy_current(source, credentials);
    return true;
}

static bool are_equal(const Credentials *one, const Credentials *other)
{
    return g_strcmp0(one->key_id, other->key_id) == 0 && g_strcmp0(one->secret, other->secret) == 0 &&
           g_strcmp0(one->session_token, other->session_token) == 0;
}

bool credentials_replace(CredentialSource *source, HttpClient *http, Credentials *credentials)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&source->lock);
    (void)locker;
    Error error;
    /* Another thread may have renewed them already. */
    if (are_equal(&source->current, credentials) && !renew(source, http, &error))
        log_warning("%s", error.message);
    if (are_equal(&source->current, credentials))
        return false;
    copy_current(source, credentials);
    return true;
}
