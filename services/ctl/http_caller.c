/* Replies are counted as they come, and neither inflated nor parsed, so that the client takes little from the server.
 */
#include "ctl/http_caller.h"

#include <curl/curl.h>
#include <jansson.h>

#include "common/json/writer.h"

struct HttpCaller {
    CURLM *transfers;
    struct curl_slist *headers;
    const char *url;
    RpcTls tls;
};

typedef struct {
    CURL *curl;
    void *tag;
    Wire request, reply_start;
    size_t reply_bytes;
} Transfer;

HttpCaller *http_caller_new(const char *url, const RpcTls *tls, bool wants_gzip)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
    HttpCaller *caller = g_new(HttpCaller, 1);
    *caller = (HttpCaller){curl_multi_init(), curl_slist_append(NULL, "Content-Type: application/json"), url, *tls};
    if (wants_gzip)
        curl_slist_append(caller->headers, "Accept-Encoding: gzip");
    return caller;
}

void http_caller_free(HttpCaller *caller)
{
    curl_multi_cleanup(caller->transfers);
    curl_slist_free_all(caller->headers);
    g_free(caller);
    curl_global_cleanup();
}

static size_t receive(char *bytes, G_GNUC_UNUSED size_t size, size_t count, void *context)
{
    enum { KEPT_BYTES = 4096 }; /* enough for an error */
    Transfer *transfer = context;
    wire_append(&transfer->reply_start, bytes, MIN(count, KEPT_BYTES - transfer->reply_start.count));
    transfer->reply_bytes += count;
    return count;
}

void http_caller_start(HttpCaller *caller, const RpcRequest *request, void *tag)
{
    Transfer *transfer = g_new(Transfer, 1);
    *transfer = (Transfer){curl_easy_init(), .tag = tag};
    json_write_unpacked(&transfer->request, request->message);
    g_autofree char *url = g_strconcat(caller->url, request->path + g_str_has_suffix(caller->url, "/"), NULL);
    CURL *curl = transfer->curl;
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    if (caller->tls.authority)
        curl_easy_setopt(curl, CURLOPT_CAINFO, caller->tls.authority);
    curl_easy_setopt(curl, CURLOPT_SSLCERT, caller->tls.certificate);
    curl_easy_setopt(curl, CURLOPT_SSLKEY, caller->tls.key);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, (long)(request->timeout * 1000));
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, caller->headers);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDS, transfer->request.at);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE, (long)transfer->request.count);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, transfer);
    curl_easy_setopt(curl, CURLOPT_PRIVATE, transfer);
    curl_multi_add_handle(caller->transfers, curl);
}

static void read_refusal(const Transfer *transfer, long status, RpcOutcome *outcome)
{
    json_auto_t *json = json_loadb((const char *)transfer->reply_start.at, transfer->reply_start.count, 0, NULL);
    const char *code = "", *message = "";
    json_unpack(json, "{s:s, s:s}", "code", &code, "message", &message);
    outcome->code = GRPC_STATUS_UNKNOWN;
    for (grpc_status_code known = GRPC_STATUS_CANCELLED; (int)known < RPC_STATUS_COUNT; known++)
        if (g_ascii_strcasecmp(code, rpc_status_name(known)) == 0)
            outcome->code = known;
    error_set(&outcome->error, ULTRA_IO, "%s: HTTP %ld: %s", rpc_status_name(outcome->code), status, message);
}

void http_caller_wait(HttpCaller *caller, RpcOutcome *outcome)
{
    enum { POLL_MILLISECONDS = 1000 };
    int unused;
    CURLMsg *end = curl_multi_info_read(caller->transfers, &unused);
    while (!end) {
        curl_multi_poll(caller->transfers, NULL, 0, POLL_MILLISECONDS, NULL);
        curl_multi_perform(caller->transfers, &unused);
        end = curl_multi_info_read(caller->transfers, &unused);
    }
    Transfer *transfer;
    long status;
    curl_easy_getinfo(end->easy_handle, CURLINFO_PRIVATE, &transfer);
    curl_easy_getinfo(end->easy_handle, CURLINFO_RESPONSE_CODE, &status);
    *outcome = (RpcOutcome){transfer->tag, GRPC_STATUS_OK, .reply_bytes = transfer->reply_bytes};
    if (end->data.result != CURLE_OK) {
        outcome->code =
            end->data.result == CURLE_OPERATION_TIMEDOUT ? GRPC_STATUS_DEADLINE_EXCEEDED : GRPC_STATUS_UNAVAILABLE;
        error_set(&outcome->error, ULTRA_IO, "%s: %s", caller->url, curl_easy_strerror(end->data.result));
    } else if (status != 200) {
        read_refusal(transfer, status, outcome);
    }
    curl_multi_remove_handle(caller->transfers, transfer->curl);
    curl_easy_cleanup(transfer->curl);
    ARRAY_FREE(transfer->request);
    ARRAY_FREE(transfer->reply_start);
    g_free(transfer);
}
