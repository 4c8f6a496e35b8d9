/* AWS credentials, from the first of these that is set up: variables, a web identity, a profile of the shared files,
 * the container, and if it is turned on, the instance. With none, requests go unsigned. Threads may share a source. */
#pragma once

#include "common/http.h"
#include "common/store/aws/config.h"

typedef struct {
    char *key_id, *secret; /* both NULL for none */
    char *session_token;   /* may be NULL */
    int64_t expires;       /* Unix seconds; 0 for never */
} Credentials;

void credentials_fini(Credentials *credentials);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Credentials, credentials_fini)

typedef struct {
    GMutex lock;
    Credentials current;
    int64_t renew_at; /* Unix seconds; 0 until there are any */
} CredentialSource;

/* Checks the settings, and asks nobody. Call credential_source_fini also on failure. */
bool credential_source_init(CredentialSource *source, const AwsConfig *config, Error *error);
void credential_source_fini(CredentialSource *source);

/* Gives a copy, and first renews credentials that are about to expire. */
bool credentials_get(CredentialSource *source, HttpClient *http, Credentials *credentials, Error *error);

/* Replaces credentials that were refused. False if there are no others. */
bool credentials_replace(CredentialSource *source, HttpClient *http, Credentials *credentials);
