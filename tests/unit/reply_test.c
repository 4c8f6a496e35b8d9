/* The fast writer of replies, against protobuf-c. */
#include "base/scratch.h"
#include "common/router/reply.h"
#include "common/rpc/fields.h"
#include "common/rpc/json.h"
#include "google/protobuf/empty.pb-c.h"
#include "support/test.h"
#include "ultra/v1/router.pb-c.h"

static const UltraStopCall passed[] = {{{"s2", "Mill", "2b", {3.5, -4.5}}, 30, 40}};

static const UltraLiveCall live_calls[] = {
    {1, 2, &(UltraLocation){"s1", "Gate", "1", {1.5, 2.5}}, "101", .departure_is_live = true},
    {3, 4, .arrival_is_live = true, .is_skipped = true},
    {5, 6, &(UltraLocation){"s4", "Dock", "4", {5.5, 7.5}}, "104", .arrival_is_live = true}};

static const UltraAlert alert = {"a1", "Works", "Go round", "https://example.org", "en", 10, 4, 3};

static const UltraRide ride = {.trip_id = "t",
                               .live_calls = live_calls,
                               .alerts = &alert,
                               .alert_count = 1,
                               .is_updated = true,
                               .is_added = true,
                               .headsign = "Dock",
                               .agency_id = "a",
                               .agency_name = "Buses",
                               .line_id = "l",
                               .line_name = "7",
                               .line_long_name = "Ring",
                               .color = "112233",
                               .text_color = "445566",
                               .route_type = 700,
                               .mode = ULTRA_BUS,
                               .service_date = "1970-01-01",
                               .stays_on_board = true,
                               .stops_passed = passed,
                               .stops_passed_count = 1,
                               .trip_short_name = "IC 5",
                               .direction = ULTRA_DIRECTION_0,
                               .bikes_allowed = ULTRA_BIKES_NO,
                               .pickup = ULTRA_ARRANGE_BY_PHONE,
                               .drop_off = ULTRA_ARRANGE_WITH_DRIVER,
                               .stop_sequences = (const uint32_t[]){0, 7, 900}};

static const UltraLeg legs[] = {
    {{"", "", "", {0.5, 0.25}},
     {"s1", "Gate", "1", {1.5, 2.5}},
     -10,
     15,
     .metres = 300,
     .reaches_via = 2,
     .profile = "bike",
     .polyline = "BB",
     .stop_codes = (const char *[]){"", "101"}},
    {{"s1", "Gate", "1", {1.5, 2.5}},
     {"s3", "Dock", "3", {5.5, 6.5}},
     20,
     50,
     &ride,
     .polyline = "AA",
     .stop_codes = (const char *[]){"101", "102", "103"}},
};

static const UltraStep step = {.street = "Mill Lane",
                               .entrance = "North",
                               .signposted_as = "Trains",
                               .position = {0.5, 0.25},
                               .metres = 300,
                               .turn = ULTRA_TURN_LEAVE_STATION,
                               .way = ULTRA_WAY_UNMAPPED,
                               .bearing = 90,
                               .stair_count = -12};

static const UltraJourney journey = {.steps = (const UltraSteps[]){{&step, 1}, {0}},
                                     .departure = -10,
                                     .arrival = 50,
                                     .trips = 1,
                                     .walking_seconds = 25,
                                     .legs = legs,
                                     .leg_count = 2};

static const UltraAnswer answer = {.journeys = &journey,
                                   .journey_count = 1,
                                   .profile = "walk",
                                   .engine = "tb",
                                   .earlier_cursor = "before",
                                   .later_cursor = "after",
                                   .notices = &(UltraNotice){.code = ULTRA_NOTICE_NO_TIMETABLE, .message = "run out"},
                                   .notice_count = 1};

static const UltraSnapshot snapshot = {
    .id = "0123456789abcdef",
    .region = "town",
    .overlay_id = {"fedcba9876543210"},
    .live_sources = {&(SourceAge){"bus/1", 60, 100, true}, 1},
    .catalog = {.texts = {"\0Europe/Oslo", sizeof "\0Europe/Oslo"}, .zone = 1, .first_seat = 3},
    .south_west = {UNITS_PER_DEGREE, 2 * UNITS_PER_DEGREE},
    .north_east = {3 * UNITS_PER_DEGREE, 4 * UNITS_PER_DEGREE},
    .first_date = 1,
    .last_date = 2,
    .days = {(SnapshotDay[]){{.awaits_shortcuts = true}, {.awaits_shortcuts = false}}, 2},
    .profiles = {(SnapshotProfile[]){{.name = "walk"}, {.name = "bike"}}, 2}};

#define GATE "{'stopId':'s1','stopCode':'101','name':'Gate','platform':'1','position':{'lat':1.5,'lon':2.5}}"

static const char expected_batch[] =
    "{'results':[{'response':{'snapshotId':'0123456789abcdef','region':'town','timeZone':'Europe/Oslo',"
    "'profile':'walk','engine':'tb','earlierCursor':'before','laterCursor':'after',"
    "'notices':[{'code':'NOTICE_CODE_NO_TIMETABLE','message':'run out'}],"
    "'journeys':[{'departure':'1969-12-31T23:59:50Z','arrival':'1970-01-01T00:00:50Z','trips':1,'walking':'25s','legs':"
    "["
    "{'departure':'1969-12-31T23:59:50Z','arrival':'1970-01-01T00:00:15Z','polyline':'BB','reachesVia':2,"
    "'departureIsLive':false,'arrivalIsLive':false,'alerts':[],"
    "'transfer':{'metres':300,'profile':'bike','steps':[{'street':'Mill Lane','metres':300,'turn':'TURN_LEAVE_STATION',"
    "'way':'WAY_UNMAPPED','position':{'lat':0.5,'lon':0.25},'bearing':90,'entrance':'North','signpostedAs':'Trains',"
    "'stairCount':-12}]},"
    "'origin':{'position':{'lat':0.5,'lon':0.25}},'destination':" GATE "},"
    "{'departure':'1970-01-01T00:00:20Z','arrival':'1970-01-01T00:00:50Z','polyline':'AA','reachesVia':0,"
    "'origin':" GATE ",'scheduledOrigin':" GATE ","
    "'scheduledDestination':{'stopId':'s4','stopCode':'104','name':'Dock','platform':'4',"
    "'position':{'lat':5.5,'lon':7.5}},'departureIsLive':true,'arrivalIsLive':true,"
    "'scheduledDeparture':'1970-01-01T00:00:02Z','scheduledArrival':'1970-01-01T00:00:05Z',"
    "'alerts':[{'id':'a1','header':'Works','description':'Go round','url':'https://example.org','language':'en',"
    "'cause':'ALERT_CAUSE_CONSTRUCTION','effect':'ALERT_EFFECT_DETOUR','severity':'ALERT_SEVERITY_WARNING'}],"
    "'destination':{'stopId':'s3','stopCode':'103','name':'Dock','platform':'3','position':{'lat':5.5,'lon':6.5}},"
    "'ride':{'tripId':'t','serviceDate':'1970-01-01','headsign':'Dock','agencyId':'a','agencyName':'Buses',"
    "'staysOnBoard':true,'tripShortName':'IC 5','directionId':0,'bikesAllowed':'BIKES_ALLOWED_NO',"
    "'pickup':'ARRANGEMENT_PHONE_AGENCY','dropOff':'ARRANGEMENT_TELL_DRIVER',"
    "'isAdded':true,'originStopSequence':0,'destinationStopSequence':900,"
    "'line':{'id':'l','name':'7','longName':'Ring','routeType':700,'color':'112233','textColor':'445566',"
    "'mode':'MODE_BUS'},"
    "'stopsPassed':[{'stopSequence':7,'arrival':'1970-01-01T00:00:30Z','departure':'1970-01-01T00:00:40Z',"
    "'scheduledArrival':'1970-01-01T00:00:03Z','scheduledDeparture':'1970-01-01T00:00:04Z',"
    "'isLive':true,'isSkipped':true,"
    "'location':{'stopId':'s2','stopCode':'102','name':'Mill','platform':'2b','position':{'lat':3.5,'lon':-4.5}}}]}}]}]"
    "}},"
    "{'failure':{'code':5,'message':'no such stop'}}]}";

static const char expected_description[] =
    "{'serverVersion':'" ULTRA_VERSION "','regions':[{'name':'town','snapshotId':'0123456789abcdef',"
    "'timeZone':'Europe/Oslo','firstDate':'1970-01-02','lastDate':'1970-01-03','profiles':['walk','bike'],"
    "'liveSources':[{'name':'bus/1','madeAt':'1970-01-01T00:01:00Z','age':'30s','isStale':true}],"
    "'overlayId':'fedcba9876543210','fastDates':['1970-01-03'],"
    "'stopCount':3,'bounds':{'southWest':{'lat':1.0,'lon':2.0},'northEast':{'lat':3.0,'lon':4.0}}}]}";

/* It must be what protobuf-c would have written for the message that it reads. */
static ProtobufCMessage *unpack(const ProtobufCMessageDescriptor *type, Wire *wire)
{
    ProtobufCMessage *message = protobuf_c_message_unpack(type, NULL, wire->count, wire->at);
    assert_non_null(message);
    assert_int_equal(protobuf_c_message_get_packed_size(message), wire->count);
    g_autofree uint8_t *packed = SCRATCH_NEW(uint8_t, wire->count);
    protobuf_c_message_pack(message, packed);
    assert_memory_equal(packed, wire->at, wire->count);
    ARRAY_FREE(*wire);
    return message;
}

static bool is_default(const ProtobufCFieldDescriptor *field, FieldValues values)
{
    if (!values.count || field->label == PROTOBUF_C_LABEL_REPEATED || (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF))
        return !values.count;
    switch (field->type) {
    case PROTOBUF_C_TYPE_MESSAGE:
        return false;
    case PROTOBUF_C_TYPE_STRING:
        return !**(const char *const *)values.first;
    case PROTOBUF_C_TYPE_DOUBLE:
        return *(const double *)values.first == 0;
    default:
        return *(const uint32_t *)values.first == 0;
    }
}

/* Maps each field of the API's messages in the tree to its message, or to NULL once it has been seen with a value. */
static void list_fields(const ProtobufCMessage *message, GHashTable *fields)
{
    const ProtobufCMessageDescriptor *type = message->descriptor;
    assert_int_equal(message->n_unknown_fields, 0);
    if (!g_str_equal(type->package_name, "ultra.v1"))
        return;
    for (const ProtobufCFieldDescriptor *field = type->fields; field < type->fields + type->n_fields; field++) {
        FieldValues values = field_values(message, field);
        if (!is_default(field, values))
            g_hash_table_insert(fields, (void *)field, NULL);
        else if (!g_hash_table_contains(fields, field))
            g_hash_table_insert(fields, (void *)field, (void *)type);
        for (size_t i = 0; field->type == PROTOBUF_C_TYPE_MESSAGE && i < values.count; i++)
            list_fields(((const ProtobufCMessage *const *)values.first)[i], fields);
    }
}

static void assert_written(void *field, void *type, G_GNUC_UNUSED void *context)
{
    if (type)
        fail_msg("%s.%s is not written, or this test gives it no value", ((ProtobufCMessageDescriptor *)type)->name,
                 ((ProtobufCFieldDescriptor *)field)->name);
}

static void assert_whole(const ProtobufCMessageDescriptor *type, Wire *wire, const char *expected)
{
    ProtobufCMessage *message = unpack(type, wire);
    g_autoptr(GHashTable) fields = g_hash_table_new(NULL, NULL);
    list_fields(message, fields);
    g_hash_table_foreach(fields, assert_written, NULL);
    g_autofree char *quoted = g_strdelimit(g_strdup(expected), "'", '"');
    json_auto_t *wanted = json_loads(quoted, 0, NULL);
    json_auto_t *found = rpc_json(message);
    assert_non_null(wanted);
    if (!json_equal(found, wanted))
        fail_msg("the reply is %s", json_dumps(found, JSON_COMPACT));
    protobuf_c_message_free_unpacked(message, NULL);
}

static void writes_every_field_of_a_batch(G_GNUC_UNUSED void **state)
{
    Wire wire = {0};
    size_t result = wire_open(&wire, ROUTE_BATCH_RESPONSE__RESULTS);
    size_t response = wire_open(&wire, ROUTE_RESULT__RESPONSE);
    reply_route(&wire, &snapshot, &answer);
    wire_close(&wire, response);
    wire_close(&wire, result);
    result = wire_open(&wire, ROUTE_BATCH_RESPONSE__RESULTS);
    reply_failure(&wire, 5, "no such stop");
    wire_close(&wire, result);
    assert_whole(&ultra__v1__route_batch_response__descriptor, &wire, expected_batch);
}

static void writes_every_field_of_a_description(G_GNUC_UNUSED void **state)
{
    Wire wire = {0};
    reply_region(&wire, &snapshot, 130);
    reply_version(&wire);
    assert_whole(&ultra__v1__describe_response__descriptor, &wire, expected_description);
}

/* An empty message keeps all that it reads as unknown fields, with their numbers and types. */
static void writes_keys_and_lengths_of_any_size(G_GNUC_UNUSED void **state)
{
    const unsigned numbers[] = {1, 15, 16, 2047, 2048, 1 << 18, 1 << 25, (1 << 29) - 1};
    const size_t lengths[] = {1, 124, 125, 126, 127, 128, 16380, 16381, 16384};
    for (size_t n = 0; n < G_N_ELEMENTS(numbers); n++)
        for (size_t l = 0; l < G_N_ELEMENTS(lengths); l++) {
            g_autofree char *text = g_strnfill(lengths[l], 'x');
            Wire wire = {0};
            wire_integer(&wire, numbers[n], -1);
            wire_any_integer(&wire, numbers[n], 0);
            wire_double(&wire, numbers[n], 0.5);
            wire_text(&wire, numbers[n], text);
            size_t start = wire_open(&wire, numbers[n]);
            wire_text(&wire, 1, text);
            wire_close(&wire, start);
            ProtobufCMessage *message = unpack(&google__protobuf__empty__descriptor, &wire);
            const unsigned types[] = {WIRE_VARINT, WIRE_VARINT, WIRE_FIXED64, WIRE_SIZED, WIRE_SIZED};
            assert_int_equal(message->n_unknown_fields, G_N_ELEMENTS(types));
            for (size_t i = 0; i < G_N_ELEMENTS(types); i++) {
                assert_int_equal(message->unknown_fields[i].tag, numbers[n]);
                assert_int_equal(message->unknown_fields[i].wire_type, types[i]);
            }
            protobuf_c_message_free_unpacked(message, NULL);
        }
}

/* The writer passes the library's numbers on as they are. */
static void numbers_notices_as_the_library_does(G_GNUC_UNUSED void **state)
{
#define ASSERT_SAME(name) assert_int_equal(ULTRA_NOTICE_##name, ULTRA__V1__NOTICE_CODE__NOTICE_CODE_##name)
    ASSERT_SAME(NO_TIMETABLE);
    ASSERT_SAME(NO_SERVICE);
    ASSERT_SAME(WALKING_IS_QUICKER);
    ASSERT_SAME(NO_STOP_IN_REACH);
    ASSERT_SAME(NO_MORE_TRIPS);
    ASSERT_SAME(OPTIONS_EXCLUDE);
    ASSERT_SAME(NO_CONNECTION);
    ASSERT_SAME(HORIZON);
    ASSERT_SAME(PLACE_MOVED);
    ASSERT_SAME(LIVE_DATA_STALE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(writes_every_field_of_a_batch),
        cmocka_unit_test(writes_every_field_of_a_description),
        cmocka_unit_test(numbers_notices_as_the_library_does),
        cmocka_unit_test(writes_keys_and_lengths_of_any_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
