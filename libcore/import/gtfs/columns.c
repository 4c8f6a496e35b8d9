#include "import/gtfs/columns.h"

#include <glib.h>

static const struct {
    const char *table;
    KnownColumns columns;
} tables[] = {
    {"agency.txt",
     {"agency_id agency_timezone",
      "agency_name agency_url agency_lang agency_phone agency_fare_url agency_email cemv_support"}},
    {"stops.txt",
     {"stop_id stop_lat stop_lon location_type parent_station wheelchair_boarding stop_access",
      "stop_code stop_name tts_stop_name stop_desc zone_id stop_url stop_timezone level_id platform_code"}},
    {"routes.txt",
     {"route_id agency_id route_type",
      "route_short_name route_long_name route_desc route_url route_color route_text_color route_sort_order "
      "continuous_pickup continuous_drop_off network_id cemv_support"}},
    {"trips.txt",
     {"route_id service_id trip_id block_id wheelchair_accessible bikes_allowed",
      "trip_headsign trip_short_name direction_id shape_id cars_allowed safe_duration_factor safe_duration_offset"}},
    {"stop_times.txt",
     {"trip_id arrival_time departure_time stop_id stop_sequence pickup_type drop_off_type",
      "location_group_id location_id stop_headsign start_pickup_drop_off_window end_pickup_drop_off_window "
      "continuous_pickup continuous_drop_off shape_dist_traveled timepoint pickup_booking_rule_id "
      "drop_off_booking_rule_id"}},
    {"calendar.txt", {"service_id monday tuesday wednesday thursday friday saturday sunday start_date end_date", ""}},
    {"calendar_dates.txt", {"service_id date exception_type", ""}},
    {"shapes.txt", {"shape_id shape_pt_lat shape_pt_lon shape_pt_sequence", "shape_dist_traveled"}},
    {"frequencies.txt", {"trip_id start_time end_time headway_secs", "exact_times"}},
    {"transfers.txt",
     {"from_stop_id to_stop_id from_route_id to_route_id from_trip_id to_trip_id transfer_type min_transfer_time", ""}},
    {"pathways.txt",
     {"from_stop_id to_stop_id pathway_mode is_bidirectional length traversal_time stair_count signposted_as "
      "reversed_signposted_as",
      "pathway_id max_slope min_width"}},
    /* The last two are of the table's older form. */
    {"translations.txt",
     {"", "table_name field_name language translation record_id record_sub_id field_value trans_id lang"}},
};

const KnownColumns *gtfs_columns(const char *table)
{
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        if (g_str_equal(tables[i].table, table))
            return &tables[i].columns;
    return NULL;
}
