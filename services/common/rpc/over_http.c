/* The web server has one thread more than there are workers, so a call is answered by the thread that read it. */
#include "common/rpc/over_http.h"

#include "common/connect/response.h"
#include "common/rpc/health.h"
#include "common/rpc/unwrap.h"
#include "common/web/cors.h"

extern const unsigned char openapi_file[];
extern const size_t openapi_file_size;

typedef struct HttpCall {
    ConnectRequest request;
    ConnectResponse response;
} HttpCall;

static void take_message(RpcCall *call)
{
    ConnectRequest *request = &call->http->request;
    ConnectMessage message;
    if (!connect_request_next(request, &message))
        return;
    call->request = rpc_buffer_of_bytes(message.bytes, message.size);
    call->request->data.raw.compression = message.is_gzip ? GRPC_COMPRESS_GZIP : GRPC_COMPRESS_NONE;
    call->json_type = request->is_json ? request->method->request : NULL;
}

static void receive(RpcCall *call, RpcThen *then)
{
    take_message(call);
    then(call, true);
}

static void after_writing(void *argument, bool is_sent)
{
    RpcCall *call = argument;
    call->step.then(call, is_sent);
    call_release(call);
}

static void fail_for_bad_reply(RpcCall *call)
{
    rpc_fail(call, GRPC_STATUS_INTERNAL, "the reply is not a %s", call->http->request.method->reply->name);
}

static void send_reply(RpcCall *call, RpcThen *then)
{
    grpc_slice reply = rpc_buffer_bytes(call->reply);
    call->step = (RpcTag){call, then};
    call_hold(call);
    if (!connect_send(&call->http->response, GRPC_SLICE_START_PTR(reply), GRPC_SLICE_LENGTH(reply), after_writing,
                      call)) {
        fail_for_bad_reply(call);
        after_writing(call, false);
    }
    grpc_slice_unref(reply);
}

/* Only health's Watch has a `then`, and that is for gRPC alone. */
static void watch(RpcCall *call, G_GNUC_UNUSED RpcThen *then)
{
    call->is_watched = true;
    web_watch(call->http->response.connection, &call->is_closed, call->endpoint->method.streams);
}

static void finish(RpcCall *call)
{
    ConnectResponse *response = &call->http->response;
    if (call->reply) {
        grpc_slice reply = rpc_buffer_bytes(call->reply);
        bool has_responded = connect_respond(response, GRPC_SLICE_START_PTR(reply), GRPC_SLICE_LENGTH(reply));
        grpc_slice_unref(reply);
        if (has_responded)
            return;
        fail_for_bad_reply(call);
    }
    connect_end(response, call->code, call->message);
}

static void free_parts(RpcCall *call)
{
    connect_request_fini(&call->http->request);
    g_string_free(call->http->response.headers, TRUE);
    g_free(call->http);
}

static const RpcTransport over_http = {receive, send_reply, watch, finish, free_parts};

/* The last one, which counts the calls to unknown methods, if there is no other. */
static RpcEndpoint *endpoint_for(RpcServer *server, const WebRequest *request)
{
    RpcEndpoint *endpoint = server->endpoints.at;
    while (endpoint->method.path && !(endpoint->over_http && g_strcmp0(endpoint->method.path, request->path) == 0))
        endpoint++;
    return endpoint;
}

static size_t body_limit(const WebRequest *request, void *server)
{
    const RpcMethod *method = &endpoint_for(server, request)->method;
    return method->listens ? RPC_MAX_LONG_REQUEST_BYTES : request_limit(method);
}

/* Takes the headers. */
static void start_call(RpcServer *server, RpcEndpoint *endpoint, WebConnection *connection, const WebRequest *web,
                       GString *headers)
{
    RpcCall *call = call_new(server, endpoint, &over_http);
    HttpCall *http = call->http = g_new(HttpCall, 1);
    const ConnectRequest *request = &http->request;
    http->response = (ConnectResponse){connection, request, .headers = headers};
    call->arrived = g_get_monotonic_time();
    if (connect_request_init(&http->request, endpoint->over_http, web, RPC_MAX_LONG_REQUEST_BYTES)) {
        call->deadline = rpc_deadline_in(request->timeout_ms < 0 ? 0 : MAX((double)request->timeout_ms / 1000, 1e-9));
        if (rpc_arrives_with_request(&endpoint->method))
            take_message(call);
        endpoint->arrive(call);
    } else {
        if (request->fault == WEB_METHOD_NOT_ALLOWED)
            g_string_append_printf(headers, "Allow: %sPOST\r\n", request->method->has_no_side_effects ? "GET, " : "");
        rpc_fail(call, connect_code(request->fault), "%s", request->why.message);
        call_finish(call);
    }
    call_release(call);
}

static bool asks_for(const WebRequest *request, const char *path)
{
    return g_str_equal(request->path, path) &&
           (g_str_equal(request->method, "GET") || g_str_equal(request->method, "HEAD"));
}

static void serve_other(RpcServer *server, WebConnection *connection, const WebRequest *request, const char *headers)
{
    static const char serving[] = "{\"status\":\"SERVING\"}\n";
    WebHead json = {WEB_OK, "application/json", headers};
    if (request->fault) {
        connect_refuse(connection, request->fault, headers, request->why.message);
    } else if (g_str_equal(request->method, "OPTIONS")) {
        if (cors_allows(&server->options.http.origins, request))
            web_respond(connection, (WebHead){WEB_NO_CONTENT, NULL, headers}, NULL, 0);
        else
            connect_refuse(connection, WEB_FORBIDDEN, headers, "the server's --cors-origin does not name this origin");
    } else if (asks_for(request, "/openapi.json")) {
        web_respond(connection, json, openapi_file, openapi_file_size);
    } else if (asks_for(request, "/healthz")) {
        if (health_is_serving(server->health))
            web_respond(connection, json, serving, strlen(serving));
        else
            connect_refuse(connection, WEB_UNAVAILABLE, headers, "the server is not ready");
    } else {
        endpoint_for(server, &(WebRequest){0})->ended[GRPC_STATUS_UNIMPLEMENTED]++;
        connect_refuse(connection, WEB_NOT_FOUND, headers, "no such method; /openapi.json lists what there is");
    }
}

static void serve(WebConnection *connection, const WebRequest *request, void *context)
{
    RpcServer *server = context;
    const RpcHttpOptions *options = &server->options.http;
    if (options->intercept && !request->fault && options->intercept(connection, request, server->options.context))
        return;
    g_autoptr(GString) headers = g_string_sized_new(255);
    cors_add_headers(headers, &options->origins, request);
    if (g_strcmp0(request->method, "GET") == 0)
        g_string_append(headers, "Cache-Control: no-store\r\n"); /* answers change with the time and live data */
    RpcEndpoint *endpoint = endpoint_for(server, request);
    if (endpoint->over_http && g_strcmp0(request->method, "OPTIONS") != 0)
        start_call(server, endpoint, connection, request, g_steal_pointer(&headers));
    else
        serve_other(server, connection, request, headers->str);
}

WebServer *over_http_start(RpcServer *server, Address *address, Error *error)
{
    const RpcServerOptions *options = &server->options;
    WebOptions web = {.tls = options->tls,
                      .threads = options->workers + 1,
                      .timeout = options->http.timeout,
                      .max_connection_age = options->max_connection_age,
                      .body_limit = body_limit,
                      .serve = serve,
                      .context = server};
    return web_server_start(&web, address, error);
}
