/* RouterService's requests, checked and put in libultra's terms. */
#pragma once

#include "base/error.h"
#include "ultra/v1/router.pb-c.h"

#define ROUTE_PATH "/ultra.v1.RouterService/Route"
#define ROUTE_BATCH_PATH "/ultra.v1.RouterService/RouteBatch"
#define ROUTE_STREAM_PATH "/ultra.v1.RouterService/RouteStream"
#define DESCRIBE_PATH "/ultra.v1.RouterService/Describe"

/* The request points into the message and into `via`. An error names the field. */
bool request_read(const Ultra__V1__RouteRequest *message, UltraRequest *request, UltraVia via[static ULTRA_MAX_VIA],
                  Error *error);

/* Its parts. Fractions of a second are rounded up. A duration or options that are absent read as zero. */
bool request_read_place(const Ultra__V1__Place *message, const char *field, UltraPlace *place, Error *error);
bool request_read_time(const Google__Protobuf__Timestamp *message, const char *field, int64_t *seconds, Error *error);
bool request_read_duration(const Google__Protobuf__Duration *message, const char *field, uint32_t most,
                           uint32_t *seconds, Error *error);
bool request_read_options(const Ultra__V1__Options *message, UltraOptions *options, Error *error);

/* These hold a message and all that it points to, so they must not be copied. */
typedef struct {
    Ultra__V1__Place message;
    Ultra__V1__Position position;
} PlaceMessage;

typedef struct {
    Ultra__V1__Options message;
    Ultra__V1__Mode modes[ULTRA_OTHER_MODE];
    Google__Protobuf__Duration min_change_time, slack, max_walking;
} OptionsMessage;

typedef struct {
    Ultra__V1__Via message;
    PlaceMessage place;
    Google__Protobuf__Duration stay;
} ViaMessage;

typedef struct {
    Ultra__V1__RouteRequest message;
    PlaceMessage origin, destination;
    Google__Protobuf__Timestamp time;
    Google__Protobuf__Duration window;
    OptionsMessage options;
    ViaMessage via[ULTRA_MAX_VIA];
    Ultra__V1__Via *via_list[ULTRA_MAX_VIA];
} RouteMessage;

Ultra__V1__Place *request_write_place(PlaceMessage *out, const UltraPlace *place);
Ultra__V1__Options *request_write_options(OptionsMessage *out, const UltraOptions *options);

/* The message points into the request's texts. `region` may be NULL. There are at most ULTRA_MAX_VIA places to pass. */
void request_write(RouteMessage *out, const UltraRequest *request, const char *region);
