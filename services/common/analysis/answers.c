#include "common/analysis/answers.h"

#include "base/scratch.h"
#include "planner/notices.h"

typedef struct {
    Ultra__V1__Location message;
    Ultra__V1__Position position;
} LocationParts;

typedef struct {
    Ultra__V1__FoundStop message;
    LocationParts location;
    Ultra__V1__Translation *translations;
} FoundStopParts;

typedef struct {
    Ultra__V1__ReachedStop message;
    LocationParts location;
    Google__Protobuf__Timestamp time;
} ReachedStopParts;

typedef struct {
    Notices found;
    Ultra__V1__Notice *messages, **list;
} NoticeParts;

/* For the times from the one asked for until so many seconds further into its window. */
static NoticeParts notice_parts(const UltraSnapshot *snapshot, const TravelSettings *travel, int64_t seconds)
{
    NoticeParts parts = {0};
    notices_check_times(&parts.found, snapshot, travel->time, travel->time + (travel->arrive_by ? -seconds : seconds));
    notices_check_live(&parts.found, snapshot_for(snapshot, travel->options.schedule_only));
    parts.messages = SCRATCH_NEW(Ultra__V1__Notice, parts.found.count);
    parts.list = SCRATCH_NEW(Ultra__V1__Notice *, parts.found.count);
    for (size_t i = 0; i < parts.found.count; i++) {
        ultra__v1__notice__init(parts.list[i] = &parts.messages[i]);
        parts.messages[i].code = (Ultra__V1__NoticeCode)parts.found.at[i].code;
        parts.messages[i].message = (char *)parts.found.at[i].message;
    }
    return parts;
}

static void notice_parts_fini(NoticeParts *parts)
{
    notices_fini(&parts->found);
    g_free(parts->messages);
    g_free(parts->list);
}

static void append(Wire *wire, const ProtobufCMessage *message)
{
    ARRAY_RESERVE(*wire, wire->count + protobuf_c_message_get_packed_size(message) + 1);
    wire->count += protobuf_c_message_pack(message, wire->at + wire->count);
}

static Ultra__V1__Location *location_message(LocationParts *parts, const Catalog *catalog, LocationId id)
{
    UltraLocation location = location_of(catalog, id);
    *parts = (LocationParts){ULTRA__V1__LOCATION__INIT, ULTRA__V1__POSITION__INIT};
    parts->position.lat = location.position.lat;
    parts->position.lon = location.position.lon;
    parts->message.position = &parts->position;
    parts->message.stop_id = (char *)location.stop_id;
    parts->message.name = (char *)location.name;
    parts->message.platform = (char *)location.platform;
    parts->message.stop_code = (char *)catalog_stop_code(catalog, id);
    return &parts->message;
}

/* The caller frees both arrays. */
static void add_translations(FoundStopParts *parts, const Catalog *catalog, LocationId id)
{
    Translations translations = details_translations(&catalog->details, id);
    parts->translations = SCRATCH_NEW(Ultra__V1__Translation, translations.count);
    parts->message.translations = SCRATCH_NEW(Ultra__V1__Translation *, translations.count);
    parts->message.n_translations = translations.count;
    for (size_t i = 0; i < translations.count; i++) {
        ultra__v1__translation__init(parts->message.translations[i] = &parts->translations[i]);
        parts->translations[i].language = (char *)catalog_text(catalog, translations.at[i].language);
        parts->translations[i].name = (char *)catalog_text(catalog, translations.at[i].name);
    }
}

void answer_stops(Wire *wire, const StopMatches *matches)
{
    g_autofree FoundStopParts *parts = SCRATCH_NEW(FoundStopParts, matches->count);
    g_autofree Ultra__V1__FoundStop **stops = SCRATCH_NEW(Ultra__V1__FoundStop *, matches->count);
    for (size_t i = 0; i < matches->count; i++) {
        const StopMatch *match = &matches->at[i];
        Ultra__V1__FoundStop *stop = stops[i] = &parts[i].message;
        ultra__v1__found_stop__init(stop);
        stop->location = location_message(&parts[i].location, match->catalog, match->id);
        add_translations(&parts[i], match->catalog, match->id);
        stop->region = (char *)match->region;
        stop->is_exact = match->fit == FIT_EXACT;
        stop->metres = match->metres;
    }
    Ultra__V1__SearchStopsResponse response = ULTRA__V1__SEARCH_STOPS_RESPONSE__INIT;
    response.stops = stops;
    response.n_stops = matches->count;
    append(wire, &response.base);
    for (size_t i = 0; i < matches->count; i++) {
        g_free(parts[i].translations);
        g_free(parts[i].message.translations);
    }
}

static Ultra__V1__ReachedStop *reached_stop_message(ReachedStopParts *parts, const Catalog *catalog,
                                                    const TravelSettings *travel, ReachedStop reached)
{
    *parts = (ReachedStopParts){ULTRA__V1__REACHED_STOP__INIT, .time = GOOGLE__PROTOBUF__TIMESTAMP__INIT};
    parts->time.seconds = travel->time + (travel->arrive_by ? -reached.seconds : reached.seconds);
    parts->message.location = location_message(&parts->location, catalog, reached.stop);
    parts->message.time = &parts->time;
    parts->message.seconds = (uint32_t)reached.seconds;
    return &parts->message;
}

bool answer_isochrone(Wire *wire, Binding *binding, const UltraSnapshot *snapshot, const IsochroneQuery *query,
                      Error *error)
{
    Isochrone isochrone;
    if (!isochrone_find(&isochrone, binding, snapshot, query, error))
        return false;
    g_autofree ReachedStopParts *parts = SCRATCH_NEW(ReachedStopParts, isochrone.stops.count);
    g_autofree Ultra__V1__ReachedStop **stops = SCRATCH_NEW(Ultra__V1__ReachedStop *, isochrone.stops.count);
    for (size_t i = 0; i < isochrone.stops.count; i++)
        stops[i] = reached_stop_message(&parts[i], &snapshot->catalog, &query->travel, isochrone.stops.at[i]);
    Ultra__V1__IsochroneResponse response = ULTRA__V1__ISOCHRONE_RESPONSE__INIT;
    response.snapshot_id = (char *)snapshot->id;
    response.region = (char *)snapshot->region;
    response.profile = (char *)binding->profile->name;
    response.engine = (char *)engine_name(binding->engine);
    response.stops = stops;
    response.n_stops = isochrone.stops.count;
    if (isochrone.geojson)
        response.geojson = isochrone.geojson;
    NoticeParts notices = notice_parts(snapshot, &query->travel, 0);
    response.notices = notices.list;
    response.n_notices = notices.found.count;
    append(wire, &response.base);
    notice_parts_fini(&notices);
    isochrone_fini(&isochrone);
    return true;
}

static void append_row(Wire *wire, Ultra__V1__MatrixResponse response, const MatrixRow *row)
{
    const MatrixQuery *query = row->query;
    size_t width = query->columns.count;
    Ultra__V1__Percentile parts[MOST_PERCENTILES], *percentiles[MOST_PERCENTILES];
    for (size_t p = 0; p < query->percentile_count; p++) {
        ultra__v1__percentile__init(percentiles[p] = &parts[p]);
        parts[p].percent = query->percentiles[p];
        parts[p].seconds = (int32_t *)row->percentiles + p * width;
        parts[p].n_seconds = width;
    }
    response.row = row->index;
    if (row->error) {
        response.error = (char *)row->error;
    } else {
        response.seconds = (int32_t *)row->seconds;
        response.trips = (uint32_t *)row->trips;
        response.n_seconds = response.n_trips = width;
        response.percentiles = percentiles;
        response.n_percentiles = query->percentile_count;
    }
    append(wire, &response.base);
}

MatrixStep answer_matrix_step(Wire *wire, Binding *binding, const UltraSnapshot *snapshot, MatrixJob *job, Error *error)
{
    MatrixRow row;
    MatrixStep step = matrix_job_step(job, binding, snapshot, &row, error);
    if (step != MATRIX_HAS_ROW)
        return step;
    g_autofree Ultra__V1__ColumnError *parts = SCRATCH_NEW(Ultra__V1__ColumnError, row.column_error_count);
    g_autofree Ultra__V1__ColumnError **errors = SCRATCH_NEW(Ultra__V1__ColumnError *, row.column_error_count);
    for (size_t i = 0; i < row.column_error_count; i++) {
        ultra__v1__column_error__init(errors[i] = &parts[i]);
        parts[i].column = row.column_errors[i].column;
        parts[i].message = row.column_errors[i].message;
    }
    Ultra__V1__MatrixResponse response = ULTRA__V1__MATRIX_RESPONSE__INIT;
    response.snapshot_id = (char *)snapshot->id;
    response.region = (char *)snapshot->region;
    response.profile = (char *)row.profile;
    response.engine = (char *)row.engine;
    response.column_errors = errors;
    response.n_column_errors = row.column_error_count;
    NoticeParts notices = notice_parts(snapshot, &row.query->travel, 60 * (int64_t)(MAX(row.query->minutes, 1) - 1));
    response.notices = notices.list;
    response.n_notices = notices.found.count;
    append_row(wire, response, &row);
    notice_parts_fini(&notices);
    return step;
}
