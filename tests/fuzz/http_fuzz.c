/* The input is what a client sends. It must read the same whether it comes at once or byte by byte. */
#include "common/connect/request.h"
#include "fuzz/fuzz.h"

enum { BODY_LIMIT = 2000 };

static void read_in_steps(WebRequest *request, const uint8_t *bytes, size_t count, size_t step)
{
    for (size_t taken = 0; taken < count && request->stage != REQUEST_IS_READ;) {
        taken += web_request_read(request, bytes + taken, MIN(step, count - taken));
        if (request->stage == AWAITING_LIMIT)
            web_request_limit_body(request, BODY_LIMIT);
    }
}

static void read_call(const WebRequest *web)
{
    const ApiMethod *method = web->path ? api_method(web->path) : NULL;
    ConnectRequest request;
    bool ok = connect_request_init(&request, method ? method : api_method("/ultra.v1.AnalysisService/Matrix"), web,
                                   BODY_LIMIT);
    g_assert(ok == !request.fault);
    ConnectMessage message;
    for (bool more = accepted(ok, &request.why); more && connect_request_next(&request, &message);) {
        g_free(g_memdup2(message.bytes, message.size)); /* ASan checks its bounds */
        more = request.method->takes_stream;
    }
    connect_request_fini(&request);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    WebRequest whole = {0}, dripped = {0};
    read_in_steps(&whole, bytes, count, count);
    read_in_steps(&dripped, bytes, count, 1);
    g_assert(whole.stage == dripped.stage && whole.fault == dripped.fault);
    g_assert(whole.body.count == dripped.body.count && whole.body.count <= BODY_LIMIT);
    g_assert(!whole.body.count || memcmp(whole.body.at, dripped.body.at, whole.body.count) == 0);
    if (whole.stage != REQUEST_IS_READ)
        web_request_fail(&whole, WEB_REQUEST_TIMEOUT, "it is late");
    read_call(&whole);
    web_request_fini(&whole);
    web_request_fini(&dripped);
    return 0;
}
