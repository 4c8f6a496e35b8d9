/* Encoded polylines with five decimals. Each point is written as its difference from the one before, so text that was
 * encoded ahead of time can be copied into any line that has reached the point where the text starts. */
#pragma once

#include "base/array.h"
#include "base/point.h"

enum { POLYLINE_BYTES_PER_POINT = 12 }; /* at most */

typedef ARRAY(char) PolylineText;

/* Appends to a text, and adds no NUL. */
typedef struct {
    PolylineText *text;
    Point last; /* rounded to five decimals */
    bool has_points;
} Polyline;

static inline Point polyline_rounded(Point point)
{
    enum { STEP = UNITS_PER_DEGREE / 100000 };
    return (Point){(int32_t)(((int64_t)point.lat + (point.lat < 0 ? -STEP / 2 : STEP / 2)) / STEP),
                   (int32_t)(((int64_t)point.lon + (point.lon < 0 ? -STEP / 2 : STEP / 2)) / STEP)};
}

/* A line whose text so far ends at `point`. */
static inline Polyline polyline_from(PolylineText *text, Point point)
{
    return (Polyline){text, polyline_rounded(point), true};
}

/* Points that repeat the one before are left out. */
void polyline_add_all(Polyline *line, const Point *points, size_t count);

static inline void polyline_add(Polyline *line, Point point)
{
    polyline_add_all(line, &point, 1);
}

/* Puts a NUL after the line that began at `start`. A line of one point gets it twice, as map libraries expect. */
void polyline_end(Polyline *line, size_t start);

bool polyline_text_is_valid(const char *text, size_t length);
