/* Rows have a column for the time, and text after it. */
#include "ctl/words.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/text.h"
#include "base/zone.h"

bool printer_init(Printer *printer, const char *time_zone, int64_t asked, Error *error)
{
    *printer = (Printer){.zone = zone_open(time_zone, error)};
    if (!printer->zone)
        return false;
    printer->date = zone_date(printer->zone, asked);
    printer->alerts_told = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return true;
}

void printer_fini(Printer *printer)
{
    g_clear_pointer(&printer->zone, g_time_zone_unref);
    g_clear_pointer(&printer->alerts_told, g_hash_table_unref);
}

int64_t seconds_of(const Timestamp *time)
{
    return time ? time->seconds : 0;
}

Words time_words(const Printer *printer, const Timestamp *time)
{
    Words words = {"?"};
    g_autoptr(GDateTime) utc = g_date_time_new_from_unix_utc(seconds_of(time));
    g_autoptr(GDateTime) local = utc ? g_date_time_to_timezone(utc, printer->zone) : NULL;
    if (!local)
        return words;
    int length = snprintf(words.text, sizeof words.text, "%02d:%02d:%02d", g_date_time_get_hour(local),
                          g_date_time_get_minute(local), g_date_time_get_second(local));
    int days = zone_date(printer->zone, seconds_of(time)) - printer->date;
    if (days)
        snprintf(words.text + length, sizeof words.text - (size_t)length, "%+dd", days);
    return words;
}

Words seconds_words(uint64_t seconds)
{
    uint64_t minutes = (seconds + 30) / 60;
    Words words;
    if (seconds < 60)
        snprintf(words.text, sizeof words.text, "%" PRIu64 " s", seconds);
    else if (minutes < 60)
        snprintf(words.text, sizeof words.text, "%" PRIu64 " min", minutes);
    else
        snprintf(words.text, sizeof words.text, "%" PRIu64 " h %02" PRIu64 " min", minutes / 60, minutes % 60);
    return words;
}

Words delay_words(const Printer *printer, const Timestamp *time, const Timestamp *scheduled)
{
    Words words = {"on time"};
    uint64_t late = (uint64_t)seconds_of(time) - (uint64_t)seconds_of(scheduled);
    bool is_late = seconds_of(time) > seconds_of(scheduled);
    if (scheduled && late)
        g_snprintf(words.text, sizeof words.text, "%s %s (due %s)", seconds_words(is_late ? late : -late).text,
                   is_late ? "late" : "early", time_words(printer, scheduled).text);
    return words;
}

void append_place(GString *text, const Ultra__V1__Location *place)
{
    if (place && *place->stop_id)
        g_string_append_printf(text, "%s%s[%s]", place->name, *place->name ? " " : "", place->stop_id);
    else if (place && place->position)
        g_string_append_printf(text, "%.5f,%.5f", place->position->lat, place->position->lon);
    if (place && *place->platform)
        g_string_append_printf(text, ", platform %s", place->platform);
    if (place && *place->stop_code && !g_str_equal(place->stop_code, place->stop_id))
        g_string_append_printf(text, ", code %s", place->stop_code);
}

/* GTFS's basic route types, and its extended ones by their hundreds. */
static const char *vehicle_word(int32_t route_type)
{
    static const char *const basic[13] = {
        "tram",    "metro", "train", "bus", "ferry", "cable tram", "cable car", "funicular", [11] = "trolleybus",
        "monorail"};
    static const char *const extended[15] = {[1] = "train", "coach", "train",      "metro",    "metro",
                                             "metro",       "bus",   "trolleybus", "tram",     "boat",
                                             "flight",      "ferry", "cable car",  "funicular"};
    size_t type = (size_t)route_type;
    const char *word = type < G_N_ELEMENTS(basic)            ? basic[type]
                       : type / 100 < G_N_ELEMENTS(extended) ? extended[type / 100]
                                                             : NULL;
    return word ? word : "line";
}

void append_line(GString *text, const Ultra__V1__Line *line)
{
    if (line)
        g_string_append_printf(text, "%s %s", vehicle_word(line->route_type),
                               *line->name        ? line->name
                               : *line->long_name ? line->long_name
                                                  : line->id);
}

void append_trip(GString *text, const char *short_name, const char *headsign, const char *agency)
{
    if (*short_name)
        g_string_append_printf(text, ", trip %s,", short_name);
    if (*headsign)
        g_string_append_printf(text, " to %s", headsign);
    if (*agency)
        g_string_append_printf(text, " (%s)", agency);
}

void append_bikes(GString *text, Ultra__V1__BikesAllowed bikes)
{
    if (bikes)
        g_string_append(text, bikes == ULTRA__V1__BIKES_ALLOWED__BIKES_ALLOWED_YES ? ", takes bikes" : ", no bikes");
}

const char *arrangement_words(Ultra__V1__Arrangement arrangement)
{
    return arrangement == ULTRA__V1__ARRANGEMENT__ARRANGEMENT_PHONE_AGENCY ? "phone the agency" : "tell the driver";
}

void print_heading(const Printer *printer, const char *text, const char *snapshot_id, Ultra__V1__Notice *const *notices,
                   size_t count)
{
    g_autofree char *safe = text_printable(text), *snapshot = text_printable(snapshot_id);
    printf("%s on %s (%s), from snapshot %s\n", safe, date_text(printer->date).text,
           g_time_zone_get_identifier(printer->zone), snapshot);
    for (size_t i = 0; i < count; i++) {
        g_autofree char *message = text_printable(notices[i]->message);
        printf("Notice: %s\n", message);
    }
}

void print_row(const Printer *printer, const Timestamp *time, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *safe = text_printable(text);
    printf("  %-11s %s\n", time ? time_words(printer, time).text : "", safe);
}

/* Such as "stop moved", for an alert with no text. */
static char *effect_words(Ultra__V1__AlertEffect effect)
{
    const ProtobufCEnumValue *named =
        protobuf_c_enum_descriptor_get_value(&ultra__v1__alert_effect__descriptor, (int)effect);
    if (!named || !effect)
        return g_strdup("there is an alert");
    return g_strdelimit(g_ascii_strdown(named->name + strlen("ALERT_EFFECT_"), -1), "_", ' ');
}

static char *alert_key(const Ultra__V1__Alert *alert)
{
    return g_strjoin("\n", alert->id, alert->header, alert->description, NULL);
}

/* From 1, in the order that they were told; 0 for one that was not. */
static unsigned alert_number(const Printer *printer, const Ultra__V1__Alert *alert)
{
    g_autofree char *key = alert_key(alert);
    return GPOINTER_TO_UINT(g_hash_table_lookup(printer->alerts_told, key));
}

static void print_alert(const Printer *printer, const char *label, const Ultra__V1__Alert *alert)
{
    g_autofree char *effect = effect_words(alert->effect);
    print_row(printer, NULL, "! %s%s", label, *alert->header ? alert->header : effect);
    if (alert_number(printer, alert))
        return;
    unsigned number = g_hash_table_size(printer->alerts_told) + 1;
    g_hash_table_insert(printer->alerts_told, alert_key(alert), GUINT_TO_POINTER(number));
    g_auto(GStrv) lines = g_strsplit_set(alert->description, "\r\n", 0);
    for (char **line = lines; *line; line++)
        if (**line && !g_str_equal(*line, alert->header))
            print_row(printer, NULL, "  %s", *line);
    if (*alert->url)
        print_row(printer, NULL, "  %s", alert->url);
}

void print_alerts(const Printer *printer, Ultra__V1__Alert *const *alerts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        print_alert(printer, "", alerts[i]);
}

void print_new_alerts(const Printer *printer, Ultra__V1__Alert *const *alerts, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        g_autofree char *label = g_strdup_printf("alert %u: ", g_hash_table_size(printer->alerts_told) + 1);
        if (!alert_number(printer, alerts[i]))
            print_alert(printer, label, alerts[i]);
    }
}

void append_alert_numbers(GString *text, const Printer *printer, Ultra__V1__Alert *const *alerts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        g_string_append_printf(text, ", alert %u", alert_number(printer, alerts[i]));
}

static void print_cursor(const char *label, const char *cursor)
{
    g_autofree char *safe = text_printable(cursor);
    if (*safe)
        printf("\n%s: --cursor %s\n", label, safe);
}

void print_cursors(const char *earlier, const char *later)
{
    print_cursor("Earlier", earlier);
    print_cursor("Later", later);
}
