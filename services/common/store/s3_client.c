#include "common/store/s3_client.h"

#include <unistd.h>

#include "common/store/backend.h"
#include "snapshot/digest.h"

enum { DEFAULT_ATTEMPTS = 4, DEFAULT_STALL_SECONDS = 10, MOST_XML_BYTES = 16 << 20 };

static bool find_bucket_url(S3Client *client, const char *bucket, Error *error)
{
    const char *given = first_variable("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL");
    g_autofree char *endpoint =
        given ? g_strdup(given) : g_strdup_printf("https://s3.%s.amazonaws.com", client->region);
    for (size_t length = strlen(endpoint); length > 0 && endpoint[length - 1] == '/';)
        endpoint[--length] = '\0';
    if ((!g_str_has_prefix(endpoint, "http://") && !g_str_has_prefix(endpoint, "https://")) || strpbrk(endpoint, "@?#"))
        return FAIL(error, ULTRA_INVALID, "AWS_ENDPOINT_URL must look like https://host or http://host:port");

    /* A wildcard certificate does not cover a bucket with dots, and few other stores have a name for each bucket. */
    const char *style = first_variable("ULTRA_S3_ADDRESSING", NULL);
    if (!style)
        style = given || strchr(bucket, '.') ? "path" : "virtual";
    const char *host = strstr(endpoint, "://") + strlen("://");
    if (g_str_equal(style, "path"))
        client->bucket_url = g_strdup_printf("%s/%s/", endpoint, bucket);
    else if (g_str_equal(style, "virtual"))
        client->bucket_url = g_strdup_printf("%.*s%s.%s/", (int)(host - endpoint), endpoint, bucket, host);
    else
        return FAIL(error, ULTRA_INVALID, "ULTRA_S3_ADDRESSING must be path or virtual");
    return true;
}

bool s3_client_init(S3Client *client, const char *bucket, Error *error)
{
    const char *region = first_variable("AWS_REGION", "AWS_DEFAULT_REGION");
    *client = (S3Client){.region = g_strdup(region ? region : "us-east-1")};
    HttpPatience patience = {DEFAULT_ATTEMPTS, DEFAULT_STALL_SECONDS};
    if (!credential_source_init(&client->credentials, client->region, error) ||
        !setting_from_environment("AWS_MAX_ATTEMPTS", 1, 100, &patience.attempts, error) ||
        !setting_from_environment("ULTRA_S3_TIMEOUT", 1, 3600, &patience.stall_seconds, error))
        return false;
    if (!*bucket || bucket[strspn(bucket, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "._-")])
        return FAIL(error, ULTRA_INVALID, "\"%s\" is not a bucket's name: give s3://bucket/prefix", bucket);
    client->http = http_client_new(patience);
    return find_bucket_url(client, bucket, error);
}

void s3_client_fini(S3Client *client)
{
    credential_source_fini(&client->credentials);
    http_client_free(client->http);
    g_free(client->bucket_url);
    g_free(client->region);
}

/* If the file cannot be read, sending it fails too. */
static Digest digest_of_body(const HttpBody *body)
{
    if (body->bytes)
        return digest_of(body->bytes, body->size);
    Hasher *hasher = hasher_new();
    char buffer[1 << 16];
    for (uint64_t done = 0; done < body->size;) {
        ssize_t got = pread(body->file, buffer, MIN(sizeof buffer, body->size - done), (off_t)(body->offset + done));
        if (got <= 0)
            break;
        hasher_add(hasher, buffer, (size_t)got);
        done += (uint64_t)got;
    }
    return hasher_finish(hasher);
}

bool s3_send(S3Client *client, const S3Request *request, HttpReply *reply, Error *error)
{
    g_auto(Credentials) credentials = {0};
    if (!credentials_get(&client->credentials, client->http, &credentials, error))
        return false;
    g_autofree char *key = g_uri_escape_string(request->key, "/", FALSE);
    g_autofree char *url = g_strconcat(client->bucket_url, key, request->query ? "?" : NULL, request->query, NULL);
    g_autofree char *payload = g_strconcat("x-amz-content-sha256: ", digest_of_body(&request->body).hex, NULL);
    g_autofree char *token =
        credentials.session_token ? g_strconcat("x-amz-security-token: ", credentials.session_token, NULL) : NULL;
    HttpSigner signer = {client->region, credentials.key_id, credentials.secret};
    HttpRequest http = {
        .method = request->method,
        .url = url,
        .headers = (const char *[]){payload, "Content-Type: application/octet-stream", token, NULL},
        .body = request->body,
        .signer = credentials.key_id ? &signer : NULL,
        .reply_file = request->reply_file,
        .most_bytes = request->most_bytes ? request->most_bytes : MOST_XML_BYTES,
    };
    bool replied = http_send(client->http, &http, reply, error);
    if (replied && http_succeeded(reply))
        return true;
    if (replied)
        aws_error(reply, error);
    if (replied && reply->status == 403 && !credentials.key_id)
        error_prefix(error, "no AWS credentials are set");
    return FAIL_IN(error, "%s %s%s", request->method, client->bucket_url, key);
}
