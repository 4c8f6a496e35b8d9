/* AWS credentials from the environment: keys given outright, or else a web identity token that STS
 * exchanges for temporary ones. With neither, requests go unsigned. Threads may share a source. */
#pragma once

#include "common/http.h"

typedef struct {
    char *key_id, *secret; /* both NULL for none */
    char *session_token;   /* may be NULL */
} Credentials;

typedef struct {
    GMutex lock;
    Credentials current;
    char *sts_url;             /* NULL unless the credentials come from a web identity */
    int64_t renew_at, expires; /* Unix seconds */
} CredentialSource;

/* The first of two variables that is set and not empty, or NULL. `second` may be NULL. */
const char *first_variable(const char *first, const char *second);

/* Call credential_source_fini also on failure. */
bool credential_source_init(CredentialSource *source, const char *region, Error *error);
void credential_source_fini(CredentialSource *source);

/* Gives a copy, and first renews credentials that are about to expire. */
bool credentials_get(CredentialSource *source, HttpClient *http, Credentials *credentials, Error *error);
void credentials_fini(Credentials *credentials);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Credentials, credentials_fini)

/* Fails with the status, code and message of an AWS error reply. */
void aws_error(const HttpReply *reply, Error *error);
