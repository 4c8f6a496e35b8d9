/* Many Route calls at once over HTTP, in JSON, as rpc_client_start and rpc_client_wait make them over gRPC. */
#pragma once

#include "common/rpc/client.h"

typedef struct HttpCaller HttpCaller;

/* `url` is the server's, with no path. */
HttpCaller *http_caller_new(const char *url, const RpcTls *tls, bool wants_gzip);
void http_caller_free(HttpCaller *caller); /* once no call is under way */
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HttpCaller, http_caller_free)

void http_caller_start(HttpCaller *caller, const RpcRequest *request, void *tag);
void http_caller_wait(HttpCaller *caller, RpcOutcome *outcome);
