/* ultractl map: serves a page that shows a query server's answers on a map. The page speaks the HTTP API, either to the
 * query server itself or to this one, which is the same server code with other handlers. */
#include <math.h>

#include "common/log.h"
#include "common/signals.h"
#include "ctl/commands.h"
#include "ctl/map/door.h"
#include "ctl/map/forward.h"

enum { WORKERS = 8, QUEUE_LIMIT = 64, REQUEST_SECONDS = 30, DRAIN_SECONDS = 1 };

typedef struct {
    const Site *site;
    const Answerer *upstream;
} Map;

static bool intercept(WebConnection *connection, const WebRequest *request, void *map)
{
    return door_respond(((const Map *)map)->site, connection, request);
}

static void forward(RpcCall *call, const ProtobufCMessage *request, void *map)
{
    forward_call(call, request, ((const Map *)map)->upstream);
}

/* A wrong address, certificate or region is best reported here, where it was typed. */
static bool check_upstream(Answerer *upstream, Error *error)
{
    g_autoptr(DescribeResponse) regions = answerer_open(upstream, error) ? answerer_describe(upstream, error) : NULL;
    return regions != NULL;
}

static bool serve(Map map, int port, Error *error)
{
    g_autofree char *address = g_strdup_printf("127.0.0.1:%d", port);
    g_autofree RpcMethod *methods = map.upstream ? forward_methods(forward) : g_new0(RpcMethod, 1);
    RpcServerOptions options = {.http = {address, .timeout = REQUEST_SECONDS, .intercept = intercept},
                                .methods = methods,
                                .context = &map,
                                .workers = WORKERS,
                                .queue_limit = QUEUE_LIMIT};
    RpcServer *server = rpc_server_start(&options, error);
    if (!server)
        return FAIL_IN(error, "--port");
    rpc_server_set_ready(server, true);
    g_autofree char *url = g_strdup_printf("http://127.0.0.1:%d/", rpc_server_http_port(server));
    log_write(LOG_INFO, LOG_FIELDS({"url", url}), "serving the map");
    signals_wait(INFINITY);
    rpc_server_stop(server, DRAIN_SECONDS);
    return true;
}

int map_command(int argc, char **argv)
{
    g_auto(Answerer) upstream = ANSWERER_DEFAULTS;
    g_auto(Site) site = {0};
    SiteOptions options = {.leaflet = "/usr/share/javascript/leaflet"};
    int port = 8750;
    const Flag flags[] = {
        {"port", "PORT", "on 127.0.0.1; 0 for any free one", .integer = &port, .min = 0, .max = UINT16_MAX},
        {"api", "URL", "have the page call this ultra-query --http itself, in place of --server", .text = &options.api},
        {"tiles", "URL", "show these map tiles: https://HOST/{z}/{x}/{y}.png", .text = &options.tiles},
        {"tiles-credit", "TEXT", "the credit to show with the tiles", .text = &options.tiles_credit},
        {"leaflet", "FOLDER", "where leaflet.js and leaflet.css are", .text = &options.leaflet},
        SERVER_FLAGS(upstream),
        {0},
    };
    const char *summary = "Serves a page on loopback with journeys, boards and isochrones on a map.";
    flags_parse(&(Usage){.summary = summary, .flags = flags}, argc, argv);
    if (flag_was_typed("server") && flag_was_typed("api"))
        usage_error("give --server or --api, not both");
    if (flag_was_typed("server"))
        options.api = NULL;
    if (!upstream.server && !options.api)
        usage_error("give --server or --api");
    options.region = upstream.region;

    Error error;
    if (!site_open(&site, &options, &error)) {
        if (error.status == ULTRA_INVALID)
            usage_error("%s", error.message);
        return command_failed(&error);
    }
    signals_hold();
    bool ok = (options.api || check_upstream(&upstream, &error)) &&
              serve((Map){&site, options.api ? NULL : &upstream}, port, &error);
    return ok ? EXIT_SUCCESS : command_failed(&error);
}
