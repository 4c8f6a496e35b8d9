#include "common/http.h"

#include <curl/curl.h>
#include <errno.h>
#include <inttypes.h>
#include <time.h>
#include <unistd.h>

#include "common/log.h"
#include "snapshot/file.h"

enum { KEPT_ERROR_BYTES = 1 << 16, MOST_ERROR_BYTES = 16 << 20, STALL_BYTES_PER_SECOND = 1024 };
enum { SMALL_BODY_BYTES = 64 << 20, MOST_EXPANSION = 100 }; /* a larger body may not unpack to more times its size */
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
    if (reply->headers)
        g_hash_table_unref(reply->headers);
    g_free(reply->location);
    *reply = (HttpReply){0};
}

const char *http_header(const HttpReply *reply, const char *name)
{
    const char *value = reply->headers ? g_hash_table_lookup(reply->headers, name) : NULL;
    return value && *value ? value : NULL;
}

int64_t http_header_time(const HttpReply *reply, const char *name)
{
    const char *text = http_header(reply, name);
    time_t instant = text ? curl_getdate(text, NULL) : 0;
    return MAX(instant, 0);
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

static bool unpacks_too_far(const Attempt *attempt)
{
    curl_off_t packed = 0;
    curl_easy_getinfo(attempt->curl, CURLINFO_SIZE_DOWNLOAD_T, &packed);
    return attempt->received > SMALL_BODY_BYTES && attempt->received / MOST_EXPANSION > (uint64_t)packed;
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
    } else if (unpacks_too_far(attempt)) {
        error_set(attempt->error, ULTRA_TOO_LARGE, "the reply unpacks to more than %d times its size", MOST_EXPANSION);
        attempt->failed_here = true;
    } else if (succeeded && request->reply_file) {
        attempt->failed_here = !file_append(*request->reply_file, bytes, length, attempt->error);
    } else if (succeeded || attempt->reply->body->len < KEPT_ERROR_BYTES) {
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
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, stall_seconds);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, MAX(stall_seconds, (long)attempt->request->stall_seconds));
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
}

static void set_request_options(CURL *curl, const HttpRequest *request)
{
    curl_easy_setopt(curl, CURLOPT_URL, request->url);
    if (request->authorities)
        curl_easy_setopt(curl, CURLOPT_CAINFO, request->authorities);
    if (request->avoids_proxies)
        curl_easy_setopt(curl, CURLOPT_NOPROXY, "*");
    if (request->decodes)
        curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "");
    if (g_str_equal(request->method, "HEAD")) {
        curl_easy_setopt(curl, CURLOPT_NOBODY, 1L);
    } else if (g_str_equal(request->method, "PUT")) {
        curl_easy_setopt(curl, CURLOPT_UPLOAD, 1L);
        curl_easy_setopt(curl, CURLOPT_INFILESIZE_LARGE, (curl_off_t)request->body.size);
    } else if (g_str_equal(request->method, "POST")) {
        curl_easy_setopt(curl, CURLOPT_POST, 1L);
        if (request->body.bytes) /* where the signature can see them */
            curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->body.bytes);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)request->body.size);
    } else {
        curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request->method);
    }
    if (request->signer) {
        g_autofree char *scope = g_strdup_printf("aws:amz:%s:%s", request->signer->region, request->signer->service);
        curl_easy_setopt(curl, CURLOPT_AWS_SIGV4, scope);
        curl_easy_setopt(curl, CURLOPT_USERNAME, request->signer->key_id);
        curl_easy_setopt(curl, CURLOPT_PASSWORD, request->signer->secret);
    }
}

/* Seconds, or a date, which counts from the server's own clock. */
static int64_t read_retry_after(const HttpReply *reply)
{
    const char *text = http_header(reply, "retry-after");
    if (!text)
        return 0;
    if (!text[strspn(text, G_CSET_DIGITS)])
        return g_ascii_strtoll(text, NULL, 10);
    int64_t until = http_header_time(reply, "retry-after"), now = http_header_time(reply, "date");
    now = now ? now : time(NULL);
    return MAX(until - now, 0);
}

static void read_reply_facts(CURL *curl, HttpReply *reply)
{
    curl_off_t length = 0;
    const char *location = NULL;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply->status);
    curl_easy_getinfo(curl, CURLINFO_CONTENT_LENGTH_DOWNLOAD_T, &length);
    curl_easy_getinfo(curl, CURLINFO_REDIRECT_URL, &location);
    reply->content_length = (uint64_t)MAX(length, 0);
    reply->location = g_strdup(location);
    reply->headers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    for (struct curl_header *at = NULL; (at = curl_easy_nextheader(curl, CURLH_HEADER, -1, at));)
        g_hash_table_insert(reply->headers, g_ascii_strdown(at->name, -1), g_strstrip(g_strdup(at->value)));
    reply->retry_after = read_retry_after(reply);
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
    attempt->reply->is_undecodable = code == CURLE_BAD_CONTENT_ENCODING;
    return code == CURLE_OK;
}

bool http_client_wait(HttpClient *client, int64_t milliseconds)
{
    for (int64_t left = milliseconds; left > 0 && !g_atomic_int_get(&client->cancelled); left -= NAP_MS)
        g_usleep((gulong)MIN(left, NAP_MS) * 1000);
    return !g_atomic_int_get(&client->cancelled);
}

bool http_client_obey(HttpClient *client, const HttpReply *reply, Error *error)
{
    if (reply->retry_after > client->patience.longest_wait_seconds)
        return FAIL(error, ULTRA_IO, "HTTP %ld", reply->status);
    return http_client_wait(client, reply->retry_after * 1000) ||
           FAIL(error, ULTRA_CANCELLED, "the transfer was cancelled");
}

static void back_off(HttpClient *client, int attempts_made, int64_t least_seconds)
{
    int longest = MIN(FIRST_BACKOFF_MS << MIN(attempts_made - 1, 16), LONGEST_BACKOFF_MS);
    http_client_wait(client, least_seconds * 1000 + g_random_int_range(longest / 2, longest + 1));
}

static bool may_pass(const Attempt *attempt, bool replied)
{
    const HttpReply *reply = attempt->reply;
    if (!replied)
        return !attempt->failed_here && !reply->is_undecodable;
    return (reply->status >= 500 && reply->status != 501) || reply->status == 408 || reply->status == 429 ||
           (attempt->request->is_transient && attempt->request->is_transient(reply));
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
        if (!may_pass(&attempt, replied) || made >= client->patience.attempts ||
            reply->retry_after > client->patience.longest_wait_seconds)
            break;
        log_debug("attempt %d of an HTTP %s failed, with status %ld", made, request->method, reply->status);
        back_off(client, made, reply->retry_after);
    }
    g_async_queue_push(client->idle, curl);
    if (!(replied && http_succeeded(reply)) && g_atomic_int_get(&client->cancelled))
        return FAIL(error, ULTRA_CANCELLED, "the transfer was cancelled");
    return replied;
}
