#include "common/store/s3_client.h"

#include <unistd.h>

#include "common/store/aws/errors.h"
#include "common/store/aws/xml.h"
#include "common/store/backend.h"
#include "snapshot/digest.h"

enum { DEFAULT_ATTEMPTS = 4, MOST_ATTEMPTS = 100, MOST_RENEWALS = 2, MOST_XML_BYTES = 16 << 20 };
enum { DEFAULT_STALL_SECONDS = 10, JOINING_SECONDS = 900, LONGEST_WAIT_SECONDS = 20 };

static bool find_bucket_url(S3Client *client, const AwsConfig *config, const char *bucket, Error *error)
{
    const char *given = aws_given_endpoint(config, "s3");
    g_autofree char *endpoint = aws_endpoint(config, "s3");
    if ((!g_str_has_prefix(endpoint, "http://") && !g_str_has_prefix(endpoint, "https://")) || strpbrk(endpoint, "@?#"))
        return FAIL(error, ULTRA_INVALID, "AWS_ENDPOINT_URL must look like https://host or http://host:port");

    /* A wildcard certificate does not cover a bucket with dots, and few other stores have a name for each bucket. */
    const char *style = aws_setting(config, "ULTRA_S3_ADDRESSING", "s3.addressing_style");
    if (!style || g_str_equal(style, "auto"))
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
    g_auto(AwsConfig) config = {0};
    bool is_read = aws_config_read(&config, error);
    *client = (S3Client){.region = g_strdup(aws_region(&config)),
                         .authorities = g_strdup(aws_setting(&config, "AWS_CA_BUNDLE", "ca_bundle"))};
    const char *attempts = aws_profile_value(&config, config.profile, "max_attempts");
    gint64 usual = attempts ? g_ascii_strtoll(attempts, NULL, 10) : DEFAULT_ATTEMPTS;
    HttpPatience patience = {(int)CLAMP(usual, 1, MOST_ATTEMPTS), DEFAULT_STALL_SECONDS, LONGEST_WAIT_SECONDS};
    if (!credential_source_init(&client->credentials, &config, error) || !is_read ||
        !setting_from_environment("AWS_MAX_ATTEMPTS", 1, MOST_ATTEMPTS, &patience.attempts, error) ||
        !setting_from_environment("ULTRA_S3_TIMEOUT", 1, 3600, &patience.stall_seconds, error))
        return false;
    if (!*bucket || bucket[strspn(bucket, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "._-")])
        return FAIL(error, ULTRA_INVALID, "\"%s\" is not a bucket's name: give s3://bucket/prefix", bucket);
    client->http = http_client_new(patience);
    return find_bucket_url(client, &config, bucket, error);
}

void s3_client_fini(S3Client *client)
{
    credential_source_fini(&client->credentials);
    http_client_free(client->http);
    g_free(client->bucket_url);
    g_free(client->region);
    g_free(client->authorities);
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

/* S3 sends the status before it joins the parts, and so tells of a failure in the body alone, or by cutting it short.
 */
static bool failed_to_join(const HttpReply *reply)
{
    g_autofree char *etag = xml_find(reply->body, "ETag"), *code = xml_find(reply->body, "Code");
    return http_succeeded(reply) ? !etag || code : aws_is_transient(reply);
}

static bool send_as(S3Client *client, const Credentials *credentials, const S3Request *request, HttpReply *reply,
                    Error *error)
{
    g_autofree char *key = g_uri_escape_string(request->key, "/", FALSE);
    g_autofree char *url = g_strconcat(client->bucket_url, key, request->query ? "?" : NULL, request->query, NULL);
    g_autofree char *payload = g_strconcat("x-amz-content-sha256: ", digest_of_body(&request->body).hex, NULL);
    g_autofree char *token =
        credentials->session_token ? g_strconcat("x-amz-security-token: ", credentials->session_token, NULL) : NULL;
    HttpSigner signer = {"s3", client->region, credentials->key_id, credentials->secret};
    HttpRequest http = {
        .method = request->method,
        .url = url,
        .headers = (const char *[]){payload, "Content-Type: application/octet-stream", token, NULL},
        .body = request->body,
        .signer = credentials->key_id ? &signer : NULL,
        .authorities = client->authorities,
        .stall_seconds = request->joins_parts ? JOINING_SECONDS : 0,
        .reply_file = request->reply_file,
        .most_bytes = request->most_bytes ? request->most_bytes : MOST_XML_BYTES,
        .is_transient = request->joins_parts ? failed_to_join : aws_is_transient,
    };
    return http_send(client->http, &http, reply, error);
}

/* A redirect need not name the region, but the reply to a HEAD of the bucket does. */
static char *find_region(S3Client *client, const Credentials *credentials, const HttpReply *refusal)
{
    char *region = aws_bucket_region(refusal);
    if (region || (refusal->status / 100 != 3 && (refusal->status != 400 || refusal->body->len)))
        return region;
    g_auto(HttpReply) reply = {0};
    Error ignored;
    bool replied = send_as(client, credentials, &(S3Request){.method = "HEAD", .key = ""}, &reply, &ignored);
    return replied ? aws_bucket_region(&reply) : NULL;
}

static void explain(S3Client *client, const Credentials *credentials, const HttpReply *reply, Error *error)
{
    aws_error(reply, error);
    if (error->status == ULTRA_NOT_FOUND)
        return;
    g_autofree char *region = find_region(client, credentials, reply);
    if (region && *region && !g_str_equal(region, client->region))
        error_prefix(error, "the bucket is in the region %.40s, not %s: set AWS_REGION=%.40s", region, client->region,
                     region);
    else if (reply->status == 403 && !credentials->key_id)
        error_prefix(error, "no AWS credentials are set (an EC2 instance's role needs ULTRA_S3_INSTANCE_ROLE=true)");
}

bool s3_send(S3Client *client, const S3Request *request, HttpReply *reply, Error *error)
{
    g_auto(Credentials) credentials = {0};
    if (!credentials_get(&client->credentials, client->http, &credentials, error))
        return false;
    bool replied = send_as(client, &credentials, request, reply, error);
    for (int renewals = 0; renewals < MOST_RENEWALS && replied && aws_may_want_new_credentials(reply) &&
                           credentials_replace(&client->credentials, client->http, &credentials);
         renewals++)
        replied = send_as(client, &credentials, request, reply, error);
    if (replied && http_succeeded(reply) && !(request->joins_parts && failed_to_join(reply)))
        return true;
    if (replied)
        explain(client, &credentials, reply, error);
    g_autofree char *key = g_uri_escape_string(request->key, "/", FALSE);
    return FAIL_IN(error, "%s %s%s", request->method, client->bucket_url, key);
}
