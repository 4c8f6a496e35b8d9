/* Gathers the files, and writes the policy that lets the page reach this server, the API and the tile server alone. */
#include "ctl/map/site.h"

#include <jansson.h>

static void add_file(Site *site, const char *name, GBytes *content)
{
    g_hash_table_insert(site->files, (char *)name, content);
}

static bool add_leaflet(Site *site, const char *folder, const char *name, Error *error)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_autoptr(GError) failure = NULL;
    char *content;
    gsize size;
    if (!g_file_get_contents(path, &content, &size, &failure))
        return FAIL(
            error, ULTRA_NOT_FOUND,
            "the map needs Leaflet: run \"apt-get install libjs-leaflet\", or name its folder with --leaflet (%s)",
            failure->message);
    add_file(site, name, g_bytes_new_take(content, size));
    return true;
}

static bool add_settings(Site *site, const SiteOptions *options, Error *error)
{
    json_auto_t *settings = json_pack("{s:s*, s:s*, s:s*, s:s*}", "api", options->api, "region", options->region,
                                      "tiles", options->tiles, "tilesCredit", options->tiles_credit);
    if (!settings || (options->tiles && !json_object_get(settings, "tilesCredit")))
        return FAIL(error, ULTRA_INVALID, "--tiles-credit is not UTF-8");
    char *text = json_dumps(settings, 0);
    add_file(site, "settings.json", g_bytes_new_with_free_func(text, strlen(text), free, text));
    return true;
}

/* The scheme, host and port, or NULL. They go into a header, so only plain ones will do. */
static char *origin_of(const char *url)
{
    g_autoptr(GRegex) pattern =
        g_regex_new("^(https?://[A-Za-z0-9.-]+(?::[0-9]+)?)(/[!-~]*)?\\z", G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    return g_regex_match(pattern, url, 0, &match) ? g_match_info_fetch(match, 1) : NULL;
}

static char *tile_origin(const SiteOptions *options, Error *error)
{
    const char *url = options->tiles;
    g_autofree char *origin = origin_of(url);
    if (!origin || !strstr(url, "{z}") || !strstr(url, "{x}") || !strstr(url, "{y}"))
        error_set(error, ULTRA_INVALID, "--tiles: \"%s\" is not a URL such as https://HOST/{z}/{x}/{y}.png", url);
    else if (!options->tiles_credit || !*options->tiles_credit)
        error_set(error, ULTRA_INVALID, "--tiles needs --tiles-credit, with the words that their provider asks for");
    else
        return g_steal_pointer(&origin);
    return NULL;
}

bool site_open(Site *site, const SiteOptions *options, Error *error)
{
    site->files = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)g_bytes_unref);
    g_autofree char *tiles = options->tiles ? tile_origin(options, error) : NULL;
    if (options->tiles && !tiles)
        return false;
    g_autofree char *api = options->api ? origin_of(options->api) : g_strdup("");
    if (!api)
        return FAIL(error, ULTRA_INVALID, "--api: \"%s\" is not a URL such as http://127.0.0.1:8080", options->api);
    /* Leaflet cancels a tile's download by giving it a data: URL. */
    site->policy =
        g_strconcat("default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'", *api ? " " : "", api,
                    "; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; img-src 'self'",
                    tiles ? " data: " : NULL, tiles, NULL);
    for (const SiteFile *file = map_page_files; file->name; file++)
        add_file(site, file->name, g_bytes_new_static(file->bytes, file->size));
    return add_settings(site, options, error) && add_leaflet(site, options->leaflet, "leaflet.js", error) &&
           add_leaflet(site, options->leaflet, "leaflet.css", error);
}

void site_close(Site *site)
{
    g_clear_pointer(&site->files, g_hash_table_unref);
    g_clear_pointer(&site->policy, g_free);
}

GBytes *site_find(const Site *site, const char *path, const char **media_type)
{
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".json", "application/json"},
        {".svg", "image/svg+xml"},
    };
    if (*path != '/')
        return NULL;
    const char *name = path[1] ? path + 1 : "index.html";
    for (size_t i = 0; i < G_N_ELEMENTS(types); i++) {
        if (g_str_has_suffix(name, types[i][0])) {
            *media_type = types[i][1];
            return g_hash_table_lookup(site->files, name);
        }
    }
    return NULL;
}
