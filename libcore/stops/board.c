/* A page of a stop's board. A cursor names a gap between two rows: a time, and how many rows at that time lie before.
 */
#include <inttypes.h>
#include <string.h>

#include "base/scratch.h"
#include "planner/notices.h"
#include "stops/rows.h"

enum { EARLIER = 'e', LATER = 'l' };

typedef struct {
    int64_t time;
    size_t passed;
    bool is_backward;
} Cursor;

typedef struct {
    char text[sizeof "l-9223372036854775808.18446744073709551615"];
} CursorText;

typedef struct {
    UltraBoard board; /* first, so that its address frees the whole */
    ARRAY(UltraDeparture) departures;
    Notices notices;
    LiveDetails live;
    CursorText earlier, later;
} Board;

static CursorText cursor_text(char side, Cursor gap)
{
    CursorText cursor;
    g_snprintf(cursor.text, sizeof cursor.text, "%c%" PRId64 ".%zu", side, gap.time, gap.passed);
    return cursor;
}

static bool cursor_parse(const char *text, Cursor *cursor, Error *error)
{
    g_auto(GStrv) parts = g_strsplit(*text ? text + 1 : text, ".", 2);
    gint64 time;
    guint64 passed;
    if ((*text != EARLIER && *text != LATER) || g_strv_length(parts) != 2 ||
        !g_ascii_string_to_signed(parts[0], 10, (gint64)FIRST_DATE * SECONDS_PER_DAY,
                                  (gint64)(LAST_DATE + 1) * SECONDS_PER_DAY, &time, NULL) ||
        !g_ascii_string_to_unsigned(parts[1], 10, 0, UINT32_MAX, &passed, NULL))
        return FAIL(error, ULTRA_INVALID, "cursor: it is not one that a board gave");
    *cursor = (Cursor){time, passed, *text == EARLIER};
    return true;
}

static bool check_request(const UltraBoardRequest *request, Error *error)
{
    if (request->limit > ULTRA_MAX_DEPARTURES)
        return FAIL(error, ULTRA_INVALID, "limit: %u is more than %d", request->limit, ULTRA_MAX_DEPARTURES);
    if (request->has_window && request->window_seconds > ULTRA_MAX_BOARD_SECONDS)
        return FAIL(error, ULTRA_INVALID, "window: it is not from 0 to %d s", ULTRA_MAX_BOARD_SECONDS);
    return request->lines.count <= ULTRA_MAX_BOARD_LINES ||
           FAIL(error, ULTRA_INVALID, "lines: %zu ids are more than %d", request->lines.count, ULTRA_MAX_BOARD_LINES);
}

static bool mark_lines(const Catalog *catalog, const UltraBoardRequest *request, bool *has_line, Error *error)
{
    for (size_t i = 0; i < request->lines.count; i++) {
        LineId line = 0;
        while (line < catalog->lines.count &&
               !g_str_equal(catalog_text(catalog, catalog->lines.at[line].id), request->lines.at[i]))
            line++;
        if (line == catalog->lines.count)
            return FAIL(error, ULTRA_NOT_FOUND, "lines: there is no line \"%.200s\"", request->lines.at[i]);
        has_line[line] = true;
    }
    for (LineId line = 0; request->modes && line < catalog->lines.count; line++)
        has_line[line] =
            (has_line[line] || !request->lines.count) && (request->modes >> line_describe(catalog, line).mode & 1);
    return true;
}

/* All rows at that row's time must be known. */
static Cursor gap_before(const BoardRows *rows, size_t index)
{
    Cursor gap = {.time = rows->at[index].time};
    while (gap.passed < index && rows->at[index - gap.passed - 1].time == gap.time)
        gap.passed++;
    return gap;
}

static size_t index_of_gap(const BoardRows *rows, Cursor gap)
{
    size_t index = 0;
    while (index < rows->count && rows->at[index].time < gap.time)
        index++;
    for (size_t passed = 0; passed < gap.passed && index < rows->count && rows->at[index].time == gap.time; passed++)
        index++;
    return index;
}

/* An alert is repeated on each row that it is about, so a page ends early where they would make it huge. */
static size_t rows_that_fit(LiveDetails *live, const BoardRows *rows, size_t gap, bool is_backward, size_t limit)
{
    enum { MOST_ALERT_BYTES = 1 << 20 };
    size_t most = MIN(limit, is_backward ? gap : rows->count - gap), count = 0;
    if (!live->live)
        return most;
    for (size_t bytes = 0; count < most && bytes < MOST_ALERT_BYTES; count++)
        bytes += live_details_alert_bytes(live, &rows->at[is_backward ? gap - 1 - count : gap + count]);
    return count;
}

static void fill_page(Board *board, const BoardRows *rows, Cursor cursor, size_t limit)
{
    size_t gap = index_of_gap(rows, cursor);
    size_t count = rows_that_fit(&board->live, rows, gap, cursor.is_backward, limit);
    size_t begin = cursor.is_backward ? gap - count : gap, end = begin + count;
    for (size_t i = begin; i < end; i++) {
        UltraDeparture departure = row_describe(&rows->at[i]);
        live_details_add_to_row(&board->live, &rows->at[i], &departure);
        ARRAY_PUSH(board->departures, departure);
    }
    if (!cursor.is_backward || begin > 0)
        board->earlier = cursor_text(EARLIER, cursor.is_backward ? gap_before(rows, begin) : cursor);
    if (cursor.is_backward || end < rows->count)
        board->later = cursor_text(LATER, cursor.is_backward ? cursor : gap_before(rows, end));
}

static void add_notices(Board *board, const UltraSnapshot *snapshot, const UltraBoardRequest *request, Cursor cursor)
{
    bool is_whole = day_parts_are_whole_at(snapshot, cursor.time);
    for (size_t i = 0; i < board->departures.count; i++) {
        const UltraCall *call = &board->departures.at[i].call;
        is_whole &= day_parts_are_whole_at(snapshot, request->arrivals ? call->arrival : call->departure);
    }
    if (snapshot_day(snapshot, zone_date(snapshot->zone, cursor.time)))
        notices_check_times(&board->notices, snapshot, cursor.time, cursor.time);
    notices_check_live(&board->notices, snapshot);
    if (!is_whole)
        notices_add(&board->notices, ULTRA_NOTICE_HORIZON, "the timetable covers %s to %s, so trips may be missing",
                    date_text(snapshot->first_date).text, date_text(snapshot->last_date).text);
}

static UltraBoard *finish(Board *board, const Catalog *catalog, LocationId location, int64_t time)
{
    size_t alert_count = live_details_add_for_stop(&board->live, location, time);
    board->board =
        (UltraBoard){.stop = stop_describe(catalog, location),
                     .departures = board->departures.at,
                     .departure_count = board->departures.count,
                     .earlier_cursor = board->earlier.text,
                     .later_cursor = board->later.text,
                     .notices = board->notices.at,
                     .notice_count = board->notices.count,
                     .alerts = live_details_link(&board->live, board->departures.at, board->departures.count),
                     .alert_count = alert_count};
    return &board->board;
}

UltraBoard *ultra_board(const UltraSnapshot *snapshot, const UltraBoardRequest *request, UltraError *error)
{
    snapshot = snapshot_for(snapshot, request->schedule_only);
    const Catalog *catalog = &snapshot->catalog;
    Cursor cursor = {.time = request->time};
    StopSet stops;
    if (!check_request(request, error) || (request->cursor && !cursor_parse(request->cursor, &cursor, error)) ||
        !stop_set_find(&stops, catalog, request->stop_id, error))
        return NULL;
    g_autofree bool *has_stop = stops.has_stop;
    g_autofree bool *has_line = request->modes || request->lines.count ? SCRATCH_NEW(bool, catalog->lines.count) : NULL;
    if (!day_parts_check_time(snapshot, request->time, error) ||
        (has_line && !mark_lines(catalog, request, has_line, error)))
        return NULL;
    size_t limit = request->limit ? request->limit : ULTRA_USUAL_DEPARTURES;
    bool has_end = request->has_window && !cursor.is_backward;
    Board *board = g_new0(Board, 1);
    live_details_init(&board->live, snapshot, request->language);
    BoardRows rows = {0};
    rows_find(&(RowSearch){snapshot, has_stop, has_line, request->arrivals, cursor.is_backward, cursor.time,
                           .latest = has_end ? request->time + request->window_seconds : INT64_MAX, .wanted = limit + 1,
                           .live = &board->live},
              &rows);
    fill_page(board, &rows, cursor, limit);
    ARRAY_FREE(rows);
    add_notices(board, snapshot, request, cursor);
    return finish(board, catalog, stops.location, cursor.time);
}

void ultra_board_free(UltraBoard *board)
{
    Board *whole = (Board *)board;
    if (!whole)
        return;
    ARRAY_FREE(whole->departures);
    notices_fini(&whole->notices);
    live_details_fini(&whole->live);
    g_free(whole);
}
