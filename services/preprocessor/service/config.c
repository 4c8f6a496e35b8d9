#include "preprocessor/service/config.h"

#include "common/download/remote.h"
#include "snapshot/file.h"

enum { MAX_CONFIG_BYTES = 1 << 20 };

static bool add_text(FlagList *list, const char *text, Error *error)
{
    if (list->count == MAX_FLAG_VALUES)
        return FAIL(error, ULTRA_TOO_LARGE, "there are more than %d values", MAX_FLAG_VALUES);
    list->at[list->count++] = text;
    return true;
}

static bool set_text(const Flag *flag, const char *text, Error *error)
{
    if (!text || !*text)
        return FAIL(error, ULTRA_INVALID, "expected a text that is not empty");
    if (flag->list)
        return add_text(flag->list, text, error);
    *flag->text = text;
    return true;
}

/* Takes {"name", "url", "headers"}, and puts it as the flags would. */
static bool set_remote(Settings *settings, const Flag *flag, json_t *object, Error *error)
{
    bool is_feed = flag->list == &settings->gtfs;
    const char *name = NULL, *url = NULL;
    json_t *headers = NULL;
    if (json_unpack(object, "{s?s ss s?o !}", "name", &name, "url", &url, "headers", &headers) != 0 ||
        (headers && !json_is_object(headers)) || (name && (!is_feed || strpbrk(name, "=/:"))))
        return FAIL(error, ULTRA_INVALID, "expected {%s\"url\": \"https://...\", \"headers\": {\"X-Key\": \"${KEY}\"}}",
                    is_feed ? "\"name\": \"bus\", " : "");
    g_autofree char *source = name ? g_strconcat(name, "=", url, NULL) : g_strdup(url);
    size_t length = strcspn(source, "=/");
    length = is_feed && source[length] == '=' ? length + 1 : 0;
    if (!is_url(source + length))
        return FAIL(error, ULTRA_INVALID, "url: expected an http:// or https:// URL");
    for (void *at = json_object_iter(headers); at; at = json_object_iter_next(headers, at)) {
        const char *key = json_object_iter_key(at), *value = json_string_value(json_object_iter_value(at));
        if (!value || strpbrk(key, ":="))
            return FAIL(error, ULTRA_INVALID, "headers: expected names and texts, such as {\"X-Key\": \"${KEY}\"}");
        g_autofree char *header = g_strdup_printf("%.*s%s: %s", (int)length, source, key, value);
        if (!add_text(is_feed ? &settings->gtfs_headers : &settings->osm_headers,
                      g_string_chunk_insert(settings->texts, header), error))
            return false;
    }
    return set_text(flag, g_string_chunk_insert(settings->texts, source), error);
}

static bool set_item(Settings *settings, const Flag *flag, json_t *value, Error *error)
{
    bool is_source = flag->list == &settings->gtfs || flag->text == &settings->options.osm;
    return is_source && json_is_object(value) ? set_remote(settings, flag, value, error)
                                              : set_text(flag, json_string_value(value), error);
}

static bool set_value(Settings *settings, const Flag *flag, json_t *value, Error *error)
{
    if (flag->on) {
        *flag->on = json_is_true(value);
        return json_is_boolean(value) || FAIL(error, ULTRA_INVALID, "expected true or false");
    }
    if (flag->number) {
        *flag->number = json_number_value(value);
        return (*flag->number >= flag->min && *flag->number <= flag->max) ||
               FAIL(error, ULTRA_INVALID, "expected a number from %g to %g", flag->min, flag->max);
    }
    if (flag->integer) {
        double number = json_number_value(value);
        if (!json_is_integer(value) || number < flag->min || number > flag->max)
            return FAIL(error, ULTRA_INVALID, "expected a whole number from %.0f to %.0f", flag->min, flag->max);
        *flag->integer = (int)number;
        return true;
    }
    if (!flag->list || !json_is_array(value))
        return set_item(settings, flag, value, error);
    for (size_t i = 0; i < json_array_size(value); i++)
        if (!set_item(settings, flag, json_array_get(value, i), error))
            return false;
    return true;
}

/* Takes a text, or {"name", "url", "headers"}. */
static bool add_live_source(LiveSettings *live, json_t *value, Error *error)
{
    const char *name = "", *url = json_string_value(value);
    json_t *headers = NULL;
    if (!url && (json_unpack(value, "{s?s ss s?o !}", "name", &name, "url", &url, "headers", &headers) != 0 ||
                 (headers && !json_is_object(headers)) || strpbrk(name, "=/:")))
        return FAIL(
            error, ULTRA_INVALID,
            "expected a text, or {\"name\": \"bus\", \"url\": \"https://...\", \"headers\": {\"X-Key\": \"${KEY}\"}}");
    g_autofree char *source = g_strconcat(name, *name ? "=" : "", url, NULL);
    LiveAddress *address = live_settings_add(live, source, error);
    if (!address)
        return false;
    if (json_is_object(value) && !is_url(address->address))
        return FAIL(error, ULTRA_INVALID, "url: expected an http:// or https:// URL");
    for (void *at = json_object_iter(headers); at; at = json_object_iter_next(headers, at)) {
        const char *key = json_object_iter_key(at), *text = json_string_value(json_object_iter_value(at));
        if (!text || strpbrk(key, ":="))
            return FAIL(error, ULTRA_INVALID, "headers: expected names and texts, such as {\"X-Key\": \"${KEY}\"}");
        g_ptr_array_add(address->headers, g_strdup_printf("%s: %s", key, text));
    }
    return true;
}

static bool set_live_sources(LiveSettings *live, json_t *value, Error *error)
{
    bool ok = json_is_array(value) || add_live_source(live, value, error);
    for (size_t i = 0; ok && i < json_array_size(value); i++)
        ok = add_live_source(live, json_array_get(value, i), error);
    return ok;
}

static bool set_key(Settings *settings, const char *key, json_t *value, Error *error)
{
    const Flag flags[] = {INPUT_FLAGS(*settings),
                          GUARD_FLAGS(settings->publisher),
                          SHARDS_FLAG(*settings),
                          {"live-channel", .list = &settings->live.channels},
                          {"live-every", .number = &settings->live.every, .min = 0.001, .max = SECONDS_PER_DAY},
                          {"live-max-age", .integer = &settings->live.max_age, .min = 1, .max = MAX_LIVE_MAX_AGE}};
    if (g_str_equal(key, "live"))
        return set_live_sources(&settings->live, value, error);
    g_autoptr(GString) known = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(flags); i++) {
        if (g_str_equal(flags[i].name, key))
            return set_value(settings, &flags[i], value, error);
        g_string_append_printf(known, "%s%s", i ? ", " : "", flags[i].name);
    }
    return FAIL(error, ULTRA_INVALID, "there is no such key; a region has %s, live", known->str);
}

static void locate(Settings *settings, const char **source, const char *folder)
{
    if (!*source || is_url(*source))
        return;
    g_autofree char *absolute = g_canonicalize_filename(*source, folder);
    *source = g_string_chunk_insert(settings->texts, absolute);
}

static bool finish_live_source(const Settings *settings, LiveAddress *source, const char *folder, Error *error)
{
    if (!is_url(source->address)) {
        g_autofree char *given = source->address;
        source->address = g_canonicalize_filename(given, folder);
    }
    for (size_t f = 0; f < settings->gtfs.count; f++)
        if (g_strcmp0(settings->feeds[f].name, source->feed) == 0 || (!*source->feed && settings->gtfs.count == 1))
            return true;
    if (*source->feed)
        return FAIL(error, ULTRA_INVALID, "live: gtfs has no feed called \"%.80s\"", source->feed);
    return FAIL(error, ULTRA_INVALID,
                settings->gtfs.count ? "live: there are several feeds, so give each source a name"
                                     : "live: it needs gtfs");
}

static bool read_region(Settings *settings, json_t *keys, const char *folder, Error *error)
{
    if (!json_is_object(keys))
        return FAIL(error, ULTRA_INVALID, "expected an object such as {\"gtfs\": \"feed.zip\"}");
    for (void *at = json_object_iter(keys); at; at = json_object_iter_next(keys, at))
        if (!set_key(settings, json_object_iter_key(at), json_object_iter_value(at), error))
            return FAIL_IN(error, "%.80s", json_object_iter_key(at));
    if (!settings_finish(settings, error))
        return false;
    for (size_t f = 0; f < settings->gtfs.count; f++) {
        GtfsSource *feed = &settings->feeds[f];
        if (settings->gtfs.count > 1 && !(feed->name && *feed->name))
            return FAIL(error, ULTRA_INVALID, "gtfs: give each of several feeds as NAME=SOURCE");
        locate(settings, &feed->path, folder);
    }
    locate(settings, &settings->options.osm, folder);
    locate(settings, &settings->options.network, folder);
    for (size_t a = 0; a < settings->live.addresses.count; a++)
        if (!finish_live_source(settings, &settings->live.addresses.at[a], folder, error))
            return false;
    return true;
}

bool config_read(Config *config, const char *path, Error *error)
{
    *config = (Config){0};
    g_autoptr(GBytes) text = file_read(path, MAX_CONFIG_BYTES, error);
    if (!text)
        return false;
    json_error_t failure;
    size_t size;
    const char *bytes = g_bytes_get_data(text, &size);
    size_t mark = size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0 ? 3 : 0; /* as Windows saves UTF-8 */
    config->document = json_loadb(bytes + mark, size - mark, JSON_REJECT_DUPLICATES, &failure);
    if (!config->document) {
        const char *quote = strstr(failure.text, " near "); /* which may be of a key */
        return FAIL(error, ULTRA_INVALID, "%s line %d, column %d: %.*s", path, failure.line, failure.column,
                    quote ? (int)(quote - failure.text) : JSON_ERROR_TEXT_LENGTH, failure.text);
    }
    json_t *regions = json_object_get(config->document, "regions");
    size_t count = json_object_size(regions);
    if (json_object_size(config->document) != 1 || count == 0 || count > MAX_REGIONS)
        return FAIL(error, ULTRA_INVALID, "%s: expected {\"regions\": {\"NAME\": {...}}}, with 1 to %d regions", path,
                    MAX_REGIONS);
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autofree char *folder = g_path_get_dirname(absolute);
    config->regions = g_new(Settings, count);
    for (void *at = json_object_iter(regions); at; at = json_object_iter_next(regions, at)) {
        Settings *settings = &config->regions[config->region_count++];
        settings_init(settings);
        settings->publisher.region = json_object_iter_key(at);
        if (!read_region(settings, json_object_iter_value(at), folder, error))
            return FAIL_IN(error, "%s: region %.80s", path, settings->publisher.region);
    }
    return true;
}

void config_fini(Config *config)
{
    for (size_t i = 0; i < config->region_count; i++)
        settings_fini(&config->regions[i]);
    g_free(config->regions);
    json_decref(config->document);
}

bool config_find(const Config *config, const char *name, size_t *region, Error *error)
{
    *region = 0;
    if (!*name)
        return config->region_count == 1 || FAIL(error, ULTRA_INVALID, "region: there are several, so name one");
    if (!name_check("region", name, error))
        return false;
    for (; *region < config->region_count; ++*region)
        if (g_str_equal(config->regions[*region].publisher.region, name))
            return true;
    return FAIL(error, ULTRA_NOT_FOUND, "region: the config file has no region %s", name);
}
