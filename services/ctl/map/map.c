/* ultractl map: serves a page that shows a query server's answers on a map. */
#include <math.h>

#include "common/log.h"
#include "common/signals.h"
#include "ctl/commands.h"
#include "ctl/map/web.h"

int map_command(int argc, char **argv)
{
    g_auto(Answerer) upstream = ANSWERER_DEFAULTS;
    g_auto(Site) site = {0};
    SiteOptions options = {.leaflet = "/usr/share/javascript/leaflet"};
    Web web = {.site = &site, .upstream = &upstream, .port = 8750};
    const Flag flags[] = {
        {"port", "PORT", "on 127.0.0.1; 0 for any free one", .integer = &web.port, .min = 0, .max = UINT16_MAX},
        {"tiles", "URL", "show these map tiles: https://HOST/{z}/{x}/{y}.png", .text = &options.tiles},
        {"tiles-credit", "TEXT", "the credit to show with the tiles", .text = &options.tiles_credit},
        {"leaflet", "FOLDER", "where leaflet.js and leaflet.css are", .text = &options.leaflet},
        SERVER_FLAGS(upstream),
        {0},
    };
    flags_parse(&(Usage){.summary = "Serves a page on loopback with journeys and isochrones on a map.", .flags = flags},
                argc, argv);
    if (!upstream.server)
        usage_error("give --server");
    options.region = upstream.region;

    Error error;
    if (!site_open(&site, &options, &error)) {
        if (error.status == ULTRA_INVALID)
            usage_error("%s", error.message);
        return command_failed(&error);
    }
    signals_hold();
    /* A wrong address, certificate or region is best reported here, where it was typed. */
    g_autoptr(DescribeResponse) regions =
        answerer_open(&upstream, &error) ? answerer_describe(&upstream, &error) : NULL;
    if (!regions || !web_start(&web, &error))
        return command_failed(&error);
    g_autofree char *url = g_strdup_printf("http://127.0.0.1:%d/", web.port);
    log_write(LOG_INFO, LOG_FIELDS({"url", url}), "serving the map");
    signals_wait(INFINITY);
    web_stop(&web);
    return EXIT_SUCCESS;
}
