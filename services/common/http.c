#include "common/http.h"

#include <curl/curl.h>
#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

#include "common/log.h"
#include "snapshot/file.h"

enum { MOST_ERROR_BYTES = 1 << 16, STALL_BYTES_PER_SECOND = 1024, MOST_REDIRECTS = 5 };
enum { FIRST_BACKOFF_MS = 100, LONGEST_BACKOFF_MS = 5000, NAP_MS = 50 };

struct HttpClient {
    HttpPatience patience;
    GAsyncQueue *idle; /* handles, each with its open connections */
    int cancelled;
};

typedef struct {
    HttpClient *client;
    CURL *curl;
    const HttpRequest *request;
    HttpReply *reply;
    uint64_t sent, received;
    Error *error;
    bool failed_here; /* the fault is ours, so another attempt would not help */
} Attempt;

HttpClient *http_client_new(HttpPatience patience)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
    HttpClient *client = g_new0(HttpClient, 1);
    client->patience = patience;
    client->idle = g_async_queue_new_full(curl_easy_cleanup);
    return client;
}

void http_client_free(HttpClient *client)
{
    if (!client)
        return;
    g_async_queue_unref(client->idle);
    g_free(client);
    curl_global_cleanup();
}

void http_client_cancel(HttpClient *client)
{
    g_atomic_int_set(&client->cancelled, 1);
}

void http_reply_fini(HttpReply *reply)
{
    if (reply->body)
        g_string_free(reply->body, TRUE);
    g_free(reply->etag);
    *reply = (HttpReply){0};
}

static size_t send_body(char *buffer, size_t size, size_t count, void *context)
{
    Attempt *attempt = context;
    const HttpBody *body = &attempt->request->body;
    size_t wanted = MIN(size * count, body->size - attempt->sent);
    if (wanted && body->bytes) {
        memcpy(buffer, (const char *)body->bytes + attempt->sent, wanted);
    } else if (wanted && pread(body->file, buffer, wanted, (off_t)(body->offset + attempt->sent)) != (ssize_t)wanted) {
        error_set(attempt->error, ULTRA_IO, "cannot read the file to be sent");
        attempt->failed_here = true;
        return CURL_READFUNC_ABORT;
    }
    attempt->sent += wanted;
    return wanted;
}

/* libcurl starts over by itself when a connection that it kept turns out to be closed. */
static int rewind_body(void *context, curl_off_t offset, int origin)
{
    ((Attempt *)context)->sent = (uint64_t)offset;
    return origin == SEEK_SET ? CURL_SEEKFUNC_OK : CURL_SEEKFUNC_CANTSEEK;
}

static size_t receive_body(char *bytes, size_t size, size_t count, void *context)
{
    Attempt *attempt = context;
    const HttpRequest *request = attempt->request;
    size_t length = size * count;
    curl_easy_getinfo(attempt->curl, CURLINFO_RESPONSE_CODE, &attempt->reply->status);
    bool succeeded = http_succeeded(attempt->reply);
    uint64_t most = succeeded ? request->most_bytes : MOST_ERROR_BYTES;
    attempt->received += length;
    if (attempt->received > most) {
        error_set(attempt->error, succeeded ? ULTRA_TOO_LARGE : ULTRA_IO,
                  "the reply (HTTP %ld) is larger than %" PRIu64 " bytes", attempt->reply->status, most);
        attempt->failed_here = true;
    } else if (succeeded && request->reply_file) {
        attempt->failed_here = !file_append(*request->reply_file, bytes, length, attempt->error);
    } else {
        g_string_append_len(attempt->reply->body, bytes, (gssize)length);
    }
    return attempt->failed_here ? 0 : length;
}

static int is_cancelled(void *client, G_GNUC_UNUSED curl_off_t to_receive, G_GNUC_UNUSED curl_off_t received,
                        G_GNUC_UNUSED curl_off_t to_send, G_GNUC_UNUSED curl_off_t sent)
{
    return g_atomic_int_get(&((HttpClient *)client)->cancelled);
}

static void set_transfer_options(Attempt *attempt)
{
    CURL *curl = attempt->curl;
    long stall_seconds = attempt->client->patience.stall_seconds;
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "ultra/" ULTRA_VERSION);
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(curl, CURLOPT_MAXREDIRS, (long)MOST_REDIRECTS);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, stall_seconds);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, stall_seconds);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, (long)STALL_BYTES_PER_SECOND);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, is_cancelled);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, attempt->client);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive_body);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, attempt);
    curl_easy_setopt(curl, CURLOPT_READFUNCTION, send_body);
    curl_easy_setopt(curl, CURLOPT_READDATA, attempt);
    curl_easy_setopt(curl, CURLOPT_SEEKFUNCTION, rewind_body);
    curl_easy_setopt(curl, CURLOPT_SEEKDATA, attempt);
    if (g_getenv("AWS_CA_BUNDLE") && !attempt->request->follows_redirects)
        curl_easy_setopt(curl, CURLOPT_CAINFO, g_getenv("AWS_CA_BUNDLE"));
}

static void set_request_options(CURL *curl, const HttpRequest *request)
{
    curl_easy_setopt(curl, CURLOPT_URL, request->url);
    curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, (long)request->follows_redirects);
    if (g_str_equal(request->method, "HEAD")) {
        curl_easy_setopt(curl, CURLOPT_NOBODY, 1L);
    } else if (g_str_equal(request->method, "PUT")) {
        curl_easy_setopt(curl, CURLOPT_UPLOAD, 1L);
        curl_easy_setopt(curl, CURLOPT_INFILESIZE_LARGE, (curl_off_t)request->body.size);
    } else if (g_str_equal(request->method, "POST")) {
        curl_easy_setopt(curl, CURLOPT_POST, 1L);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)request->body.size);
    } else {
        curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request->method);
    }
    if (request->signer) {
        g_autofree char *scope = g_strdup_printf("aws:amz:%s:s3", request->signer->region);
        curl_easy_setopt(curl, CURLOPT_AWS_SIGV4, scope);
        curl_easy_setopt(curl, CURLOPT_USERNAME, request->signer->key_id);
        curl_easy_setopt(curl, CURLOPT_PASSWORD, request->signer->secret);
    }
}

static void read_reply_facts(CURL *curl, HttpReply *reply)
{
    curl_off_t length = 0;
    struct curl_header *etag = NULL;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply->status);
    curl_easy_getinfo(curl, CURLINFO_CONTENT_LENGTH_DOWNLOAD_T, &length);
    reply->content_length = (uint64_t)MAX(length, 0);
    if (curl_easy_header(curl, "ETag", 0, CURLH_HEADER, -1, &etag) == CURLHE_OK)
        reply->etag = g_strdup(etag->value);
}

static bool try_once(Attempt *attempt)
{
    const HttpRequest *request = attempt->request;
    http_reply_fini(attempt->reply);
    attempt->reply->body = g_string_new(NULL);
    if (request->reply_file && (ftruncate(*request->reply_file, 0) != 0 || lseek(*request->reply_file, 0, SEEK_SET))) {
        attempt->failed_here = true;
        return FAIL(attempt->error, ULTRA_IO, "cannot write: %s", g_strerror(errno));
    }
    struct curl_slist *headers = NULL;
    for (const char *const *header = request->headers; header && *header; header++)
        headers = curl_slist_append(headers, *header);
    set_transfer_options(attempt);
    set_request_options(attempt->curl, request);
    curl_easy_setopt(attempt->curl, CURLOPT_HTTPHEADER, headers);
    CURLcode code = curl_easy_perform(attempt->curl);
    read_reply_facts(attempt->curl, attempt->reply);
    curl_easy_reset(attempt->curl);
    curl_slist_free_all(headers);
    if (code != CURLE_OK && !attempt->failed_here)
        error_set(attempt->error, ULTRA_IO, "%s", curl_easy_strerror(code));
    return code == CURLE_OK;
}

static void back_off(HttpClient *client, int attempts_made)
{
    int longest = MIN(FIRST_BACKOFF_MS << MIN(attempts_made - 1, 16), LONGEST_BACKOFF_MS);
    int left = g_random_int_range(longest / 2, longest + 1);
    for (; left > 0 && !g_atomic_int_get(&client->cancelled); left -= NAP_MS)
        g_usleep((gulong)MIN(left, NAP_MS) * 1000);
}

bool http_send(HttpClient *client, const HttpRequest *request, HttpReply *reply, Error *error)
{
    CURL *curl = g_async_queue_try_pop(client->idle);
    if (!curl)
        curl = curl_easy_init();
    bool replied = false;
    for (int made = 1; !g_atomic_int_get(&client->cancelled); made++) {
        Attempt attempt = {.client = client, .curl = curl, .request = request, .reply = reply, .error = error};
        replied = try_once(&attempt);
        bool may_pass =
            replied ? reply->status >= 500 || reply->status == 408 || reply->status == 429 : !attempt.failed_here;
        if (!may_pass || made >= client->patience.attempts)
            break;
        log_debug("attempt %d of an HTTP %s failed, with status %ld", made, request->method, reply->status);
        back_off(client, made);
    }
    g_async_queue_push(client->idle, curl);
    if (!replied && g_atomic_int_get(&client->cancelled))
        return FAIL(error, ULTRA_CANCELLED, "the transfer was cancelled");
    return replied;
}
