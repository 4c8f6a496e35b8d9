#include "common/store/aws/errors.h"

#include <inttypes.h>
#include <time.h>

#include "common/store/aws/xml.h"

enum { MOST_SKEW_SECONDS = 300 };

/* The code does not always tell: a reply to HEAD has none, and STS speaks of a wrong signature. */
static void blame_clock(const HttpReply *reply, Error *error)
{
    int64_t sent = http_header_time(reply, "date"), lead = time(NULL) - sent;
    if ((reply->status == 400 || reply->status == 403) && sent && imaxabs(lead) > MOST_SKEW_SECONDS)
        error_prefix(error, "this machine's clock is %jd minutes %s the server's", (imaxabs(lead) + 30) / 60,
                     lead > 0 ? "ahead of" : "behind");
}

void aws_error(const HttpReply *reply, Error *error)
{
    g_autofree char *code = xml_find(reply->body, "Code");
    g_autofree char *message = xml_find(reply->body, "Message");
    bool is_missing =
        reply->status == 404 && g_strcmp0(code, "NoSuchBucket") != 0 && g_strcmp0(code, "NoSuchUpload") != 0;
    error_set(error, is_missing ? ULTRA_NOT_FOUND : ULTRA_IO, "HTTP %ld%s%s%s%s", reply->status, code ? " " : "",
              code ? code : "", message ? ": " : "", message ? message : "");
    blame_clock(reply, error);
}

static bool has_code(const HttpReply *reply, const char *const *codes)
{
    g_autofree char *code = http_succeeded(reply) ? NULL : xml_find(reply->body, "Code");
    return code && g_strv_contains(codes, code);
}

bool aws_is_transient(const HttpReply *reply)
{
    // clang-format off
    static const char *const codes[] = {
        "RequestTimeout", "RequestTimeoutException", "PriorRequestNotComplete", "InternalError", "IDPCommunicationError",
        /* A request that was held up on its way. Each attempt is signed anew. */
        "RequestTimeTooSkewed", "RequestExpired",
        /* Throttling. */
        "SlowDown", "Throttling", "ThrottlingException", "ThrottledException", "RequestThrottled",
        "RequestThrottledException", "TooManyRequestsException", "RequestLimitExceeded", "BandwidthLimitExceeded",
        "LimitExceededException", "ProvisionedThroughputExceededException", "TransactionInProgressException",
        "EC2ThrottledException",
        /* A body that was damaged on its way, or a write that met another. */
        "BadDigest", "IncompleteBody", "XAmzContentSHA256Mismatch", "OperationAborted", NULL};
    // clang-format on
    return has_code(reply, codes);
}

bool aws_may_want_new_credentials(const HttpReply *reply)
{
    static const char *const codes[] = {"ExpiredToken", "ExpiredTokenException", "TokenRefreshRequired",
                                        "InvalidToken", "InvalidAccessKeyId",    NULL};
    return has_code(reply, codes) || ((reply->status == 400 || reply->status == 403) && reply->body->len == 0);
}

static char *first_group(const char *pattern, const char *text)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    return text && g_regex_match(regex, text, 0, &match) ? g_match_info_fetch(match, 1) : NULL;
}

char *aws_bucket_region(const HttpReply *reply)
{
    const char *header = http_header(reply, "x-amz-bucket-region");
    g_autofree char *endpoint = xml_find(reply->body, "Endpoint"), *message = xml_find(reply->body, "Message");
    char *region = header ? g_strdup(header) : xml_find(reply->body, "Region");
    if (!region)
        region = first_group("s3[.-]([a-z]+(-[a-z]+)+-\\d+)\\.amazonaws", endpoint);
    return region ? region : first_group("^The ([a-z]+(-[a-z]+)+-\\d+) location constraint", message);
}
