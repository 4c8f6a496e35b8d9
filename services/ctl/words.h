/* The API's times, places, lines and alerts as text for a terminal. All that is printed is made safe for one. */
#pragma once

#include "ctl/answerer.h"

typedef Google__Protobuf__Timestamp Timestamp;

/* Prints rows in a region's local time. A time on another date than the one asked about shows the days between. */
typedef struct {
    GTimeZone *zone;
    Date date;
    GHashTable *alerts_told; /* to their numbers; each is told in full once */
} Printer;

bool printer_init(Printer *printer, const char *time_zone, int64_t asked, Error *error);
void printer_fini(Printer *printer);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Printer, printer_fini)

typedef struct {
    char text[80];
} Words;

int64_t seconds_of(const Timestamp *time);
Words time_words(const Printer *printer, const Timestamp *time);
Words seconds_words(uint64_t seconds);

/* "on time", or such as "3 min late (due 08:00:00)". */
Words delay_words(const Printer *printer, const Timestamp *time, const Timestamp *scheduled);

/* Each takes NULL. A place has its id, and its platform and code if any. A line has its kind of vehicle. */
void append_place(GString *text, const Ultra__V1__Location *place);
void append_line(GString *text, const Ultra__V1__Line *line);

/* Such as ", trip IC 5, to Stadium (Demo Town Transit)". Any part may be empty. */
void append_trip(GString *text, const char *short_name, const char *headsign, const char *agency);
void append_bikes(GString *text, Ultra__V1__BikesAllowed bikes);

/* Such as "phone the agency". */
const char *arrangement_words(Ultra__V1__Arrangement arrangement);

/* The text, the date and the snapshot, and then the notices. */
void print_heading(const Printer *printer, const char *text, const char *snapshot_id, Ultra__V1__Notice *const *notices,
                   size_t count);

/* `time` may be NULL. */
void print_row(const Printer *printer, const Timestamp *time, const char *format, ...) G_GNUC_PRINTF(3, 4);
void print_alerts(const Printer *printer, Ultra__V1__Alert *const *alerts, size_t count);
void print_cursors(const char *earlier, const char *later);

/* For many rows with the same alerts: each is printed once with a number, and then referred to by that. */
void print_new_alerts(const Printer *printer, Ultra__V1__Alert *const *alerts, size_t count);
void append_alert_numbers(GString *text, const Printer *printer, Ultra__V1__Alert *const *alerts, size_t count);
