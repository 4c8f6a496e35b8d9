/* Signed requests to one bucket. docs/publishing.md lists the variables that set it up. */
#pragma once

#include "common/store/aws/credentials.h"

typedef struct {
    char *bucket_url; /* ends with '/' */
    char *region, *authorities;
    HttpClient *http;
    CredentialSource credentials;
} S3Client;

typedef struct {
    const char *method;
    const char *key;   /* within the bucket; "" for the bucket itself */
    const char *query; /* escaped, sorted by name and with '=' after each, as signing needs; may be NULL */
    HttpBody body;
    const int *reply_file;
    uint64_t most_bytes; /* 0 for enough for any XML reply */
    bool joins_parts;    /* which may take minutes, and fail after its status has been sent */
} S3Request;

/* Call s3_client_fini also on failure. */
bool s3_client_init(S3Client *client, const char *bucket, Error *error);
void s3_client_fini(S3Client *client);

/* Fails unless the status is 2xx. Credentials that are refused as stale are renewed, and the request sent again. */
bool s3_send(S3Client *client, const S3Request *request, HttpReply *reply, Error *error);
