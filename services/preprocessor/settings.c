#include "preprocessor/settings.h"

#include "common/download/remote.h"

void settings_init(Settings *settings)
{
    *settings = (Settings){.options = {.days = DEFAULT_DAYS,
                                       .change_time = DEFAULT_CHANGE_TIME,
                                       .horizon_hours = DEFAULT_HORIZON / SECONDS_PER_HOUR,
                                       .threads = default_threads()},
                           .publisher = PUBLISHER_DEFAULTS,
                           .engines = "tb",
                           .live = LIVE_SETTINGS_DEFAULTS,
                           .texts = g_string_chunk_new(1024)};
}

void settings_fini(Settings *settings)
{
    live_settings_fini(&settings->live);
    g_clear_pointer(&settings->texts, g_string_chunk_free);
}

static bool add_profile(BuildOptions *options, const char *text, Error *error)
{
    Profile profile;
    if (!profile_parse(text, &profile, error))
        return false;
    for (size_t p = 0; p < options->profile_count; p++)
        if (profile_equal(options->profiles[p], profile))
            return FAIL(error, ULTRA_INVALID, "%s is given twice", profile_name(profile).text);
    if (options->profile_count == MAX_PROFILES)
        return FAIL(error, ULTRA_TOO_LARGE, "a snapshot holds at most %d profiles", MAX_PROFILES);
    options->profiles[options->profile_count++] = profile;
    return true;
}

/* Takes "[NAME=]PATH". The source points into `text`, which it changes. */
static GtfsSource parse_feed(char *text)
{
    size_t length = strcspn(text, "=/");
    if (text[length] != '=' || g_file_test(text, G_FILE_TEST_EXISTS))
        return (GtfsSource){.path = text};
    text[length] = '\0';
    return (GtfsSource){.name = text, .path = text + length + 1};
}

/* A URL may hold a secret, and so is not shown. */
static bool check_source(const char *source, Error *error)
{
    return !source || is_url(source) || !strstr(source, "://") ||
           FAIL(error, ULTRA_INVALID, "a source is a path, or for gtfs and osm, an http:// or https:// URL");
}

static bool check_sources(const BuildOptions *options, Error *error)
{
    if (options->network && is_url(options->network))
        return FAIL(error, ULTRA_INVALID,
                    "a plain network is a folder; only gtfs and osm take an http:// or https:// URL");
    for (const GtfsSource *feed = options->feeds; feed < options->feeds + options->feed_count; feed++) {
        if (!check_source(feed->path, error))
            return false;
        if (options->feed_count > 1 && is_url(feed->path) && !(feed->name && *feed->name))
            return FAIL(error, ULTRA_INVALID, "gtfs: give each of several feeds as NAME=SOURCE");
    }
    return check_source(options->osm, error) && check_source(options->network, error);
}

bool settings_finish(Settings *settings, Error *error)
{
    BuildOptions *options = &settings->options;
    if (!name_check("region", settings->publisher.region, error) ||
        !name_check("channel", settings->publisher.channel, error))
        return false;
    if (!options->network == !settings->gtfs.count)
        return FAIL(error, ULTRA_INVALID, "give either --gtfs or --network");
    if (options->network && (options->osm || settings->from || settings->profiles.count))
        return FAIL(error, ULTRA_INVALID,
                    "a plain network has its own streets, speed and date: leave out --osm, --profile and --from");
    options->for_all_engines = g_str_equal(settings->engines, "all");
    if (!options->for_all_engines && !g_str_equal(settings->engines, "tb"))
        return FAIL(error, ULTRA_INVALID, "--engines: \"%s\" is neither tb nor all", settings->engines);
    const char *engine = settings->arrive_by ? settings->arrive_by : options->network ? "mr" : "tb";
    options->has_arrive_by_shortcuts = g_str_equal(engine, "tb");
    if (!options->has_arrive_by_shortcuts && !g_str_equal(engine, "mr"))
        return FAIL(error, ULTRA_INVALID, "--arrive-by: \"%.40s\" is neither tb nor mr", engine);
    options->has_from = settings->from != NULL;
    if (settings->from && !date_parse(settings->from, &options->from))
        return FAIL(error, ULTRA_INVALID, "--from: \"%s\" is not a date (YYYY-MM-DD)", settings->from);
    for (size_t p = 0; p < settings->profiles.count; p++)
        if (!add_profile(options, settings->profiles.at[p], error))
            return FAIL_IN(error, "--profile");
    if (options->profile_count == 0)
        options->profiles[options->profile_count++] = DEFAULT_PROFILE;
    for (size_t f = 0; f < settings->gtfs.count; f++)
        settings->feeds[f] = parse_feed(g_string_chunk_insert(settings->texts, settings->gtfs.at[f]));
    options->feeds = settings->feeds;
    options->feed_count = settings->gtfs.count;
    return check_sources(options, error);
}
