/* A step starts where the name or the kind of way changes, or where one turns at a junction. What is too short to need
 * an instruction, such as the way from a stop to its street, goes to the step beside it. */
#include "planner/directions.h"

#include <string.h>

enum { STRAIGHT_DEGREES = 25, SLIGHT_DEGREES = 55, PLAIN_DEGREES = 125, SHARP_DEGREES = 165 };
enum {
    SIGHT_METRES = 12, /* a direction is taken over so much of a way, so that a kerb's kink is no turn */
    LEAST_WAY_METRES = 10,
    LEAST_LINE_METRES = 20,
};

void directions_fini(Directions *directions)
{
    course_fini(&directions->course);
    ARRAY_FREE(directions->drafts);
    ARRAY_FREE(directions->steps);
}

static double bearing_between(Point from, Point to)
{
    Plane plane = plane_at(from);
    Offset offset = plane_offset(&plane, to);
    return atan2(offset.x, offset.y) * 180 / G_PI;
}

static uint32_t whole_degrees(double bearing)
{
    return (uint32_t)(lround(bearing) + 360) % 360;
}

static double bearing_at_start(const Segment *segments, size_t first, size_t end)
{
    size_t last = first;
    for (double metres = segments[first].metres; metres < SIGHT_METRES && last + 1 < end;)
        metres += segments[++last].metres;
    return bearing_between(segments[first].from, segments[last].to);
}

static double bearing_at_end(const Segment *segments, size_t first, size_t end)
{
    size_t start = end - 1;
    for (double metres = segments[start].metres; metres < SIGHT_METRES && start > first;)
        metres += segments[--start].metres;
    return bearing_between(segments[start].from, segments[end - 1].to);
}

/* Above zero to the right. A way with no length has no direction, and a passage only has its two ends. */
static double degrees_turned(const Segment *segments, const StepDraft *before, const StepDraft *after)
{
    if (before->kind != SEGMENT_OUTDOORS || after->kind != SEGMENT_OUTDOORS || before->metres < 1 || after->metres < 1)
        return 0;
    return remainder(bearing_at_start(segments, after->first, after->end) -
                         bearing_at_end(segments, before->first, before->end),
                     360);
}

static UltraTurn turn_of(double degrees)
{
    double size = fabs(degrees);
    if (size <= STRAIGHT_DEGREES || size > SHARP_DEGREES)
        return size <= STRAIGHT_DEGREES ? ULTRA_TURN_STRAIGHT : ULTRA_TURN_AROUND;
    UltraTurn slight = degrees < 0 ? ULTRA_TURN_SLIGHT_LEFT : ULTRA_TURN_SLIGHT_RIGHT;
    return slight + (size > SLIGHT_DEGREES) + (size > PLAIN_DEGREES);
}

static bool is_plain(UltraWay way)
{
    return way == ULTRA_WAY_STREET || way == ULTRA_WAY_PATH;
}

static StepDraft draft_of(const Segment *segments, size_t index, const Signs *signs)
{
    const Segment *segment = &segments[index];
    StepDraft draft = {index, index + 1, segment->metres, sign_text(signs, segment->sign), segment->kind};
    if (segment->kind == SEGMENT_LIFT)
        draft.sign.way = ULTRA_WAY_LIFT;
    return draft;
}

/* Cuts the course at every junction and every new sign. */
static void cut(Directions *directions, const Signs *signs)
{
    const Segment *segments = directions->course.segments.at;
    directions->drafts.count = 0;
    for (size_t i = 0; i < directions->course.segments.count; i++) {
        StepDraft *last = i ? &directions->drafts.at[directions->drafts.count - 1] : NULL;
        if (last && !segments[i].starts_at_junction && segments[i].sign == segments[i - 1].sign &&
            segments[i].kind == SEGMENT_OUTDOORS && last->kind == SEGMENT_OUTDOORS) {
            last->end++;
            last->metres += segments[i].metres;
        } else {
            ARRAY_PUSH(directions->drafts, draft_of(segments, i, signs));
        }
    }
}

static bool goes_on_indoors(const StepDraft *before, const StepDraft *after)
{
    const SignText *one = &before->sign, *other = &after->sign;
    return one->way == other->way && (int64_t)one->stair_count * other->stair_count >= 0 &&
           !one->stair_count == !other->stair_count &&
           (!*other->signposted_as || g_str_equal(one->signposted_as, other->signposted_as));
}

static bool goes_on(const Segment *segments, const StepDraft *before, const StepDraft *after)
{
    UltraWay way = before->sign.way, next = after->sign.way;
    if (before->kind == SEGMENT_PASSAGE || after->kind == SEGMENT_PASSAGE)
        return before->kind == after->kind && goes_on_indoors(before, after);
    if (way == next && (way == ULTRA_WAY_LIFT || way == ULTRA_WAY_ROUNDABOUT))
        return true;
    return (way == next || (is_plain(way) && is_plain(next))) && g_str_equal(before->sign.street, after->sign.street) &&
           fabs(degrees_turned(segments, before, after)) <= SLIGHT_DEGREES;
}

static void extend(StepDraft *draft, const StepDraft *next)
{
    if (next->metres > draft->metres)
        draft->sign.way = next->sign.way;
    draft->end = next->end;
    draft->metres += next->metres;
    draft->sign.to_entrance = next->sign.to_entrance;
    draft->sign.stair_count =
        CLAMP(draft->sign.stair_count + next->sign.stair_count, -MAX_STAIR_COUNT, MAX_STAIR_COUNT);
}

static void join_alike(Directions *directions)
{
    StepDraft *drafts = directions->drafts.at;
    size_t kept = 0;
    for (size_t i = 0; i < directions->drafts.count; i++) {
        if (kept && goes_on(directions->course.segments.at, &drafts[kept - 1], &drafts[i]))
            extend(&drafts[kept - 1], &drafts[i]);
        else
            drafts[kept++] = drafts[i];
    }
    directions->drafts.count = kept;
}

static bool is_minor(const StepDraft *draft)
{
    UltraWay way = draft->sign.way;
    if (draft->kind != SEGMENT_OUTDOORS)
        return false;
    if (way == ULTRA_WAY_UNMAPPED)
        return draft->metres < LEAST_LINE_METRES;
    if (way == ULTRA_WAY_CROSSING || way == ULTRA_WAY_ROUNDABOUT)
        return draft->metres < 1;
    return (is_plain(way) || way == ULTRA_WAY_PLATFORM || way == ULTRA_WAY_CORRIDOR) &&
           draft->metres < LEAST_WAY_METRES;
}

/* Stairs and the like keep their own lengths, and an entrance stays where it is. */
static bool may_take_minor(const StepDraft *draft)
{
    UltraWay way = draft->sign.way;
    return draft->kind == SEGMENT_OUTDOORS && way != ULTRA_WAY_STAIRS && way != ULTRA_WAY_ESCALATOR &&
           way != ULTRA_WAY_LIFT && way != ULTRA_WAY_MOVING_WALKWAY;
}

/* Over a side street, from a street's pavement to the same again. */
static bool is_crossed_in_passing(const Segment *segments, const StepDraft *before, const StepDraft *crossing,
                                  const StepDraft *after)
{
    return crossing->sign.way == ULTRA_WAY_CROSSING && *before->sign.street && goes_on(segments, before, after) &&
           fabs(degrees_turned(segments, before, crossing)) <= SLIGHT_DEGREES;
}

/* Of two minor ones in a row, the longer takes the other, unless it is not on the map. */
static bool outweighs(const StepDraft *one, const StepDraft *other)
{
    if (is_minor(one) != is_minor(other))
        return is_minor(other);
    bool is_unmapped = one->sign.way == ULTRA_WAY_UNMAPPED, other_is_unmapped = other->sign.way == ULTRA_WAY_UNMAPPED;
    return is_unmapped != other_is_unmapped && MIN(one->metres, other->metres) >= 1 ? other_is_unmapped
                                                                                    : one->metres >= other->metres;
}

static void fold_minor(Directions *directions)
{
    StepDraft *drafts = directions->drafts.at;
    size_t kept = 0, count = directions->drafts.count;
    for (size_t i = 0; i < count; i++) {
        StepDraft draft = drafts[i], *last = kept ? &drafts[kept - 1] : NULL;
        bool is_passed = last && i + 1 < count &&
                         is_crossed_in_passing(directions->course.segments.at, last, &draft, &drafts[i + 1]);
        bool may_fold = last && may_take_minor(last) && may_take_minor(&draft) && (is_minor(last) || is_minor(&draft));
        bool is_empty = is_minor(&draft) && draft.metres < 1 && last && last->kind != SEGMENT_PASSAGE;
        if (is_passed || is_empty || (may_fold && outweighs(last, &draft))) {
            last->metres += draft.metres;
        } else if (may_fold || (kept == 1 && is_minor(last) && last->metres < 1 && draft.kind != SEGMENT_PASSAGE)) {
            draft.metres += last->metres;
            *last = draft;
        } else {
            drafts[kept++] = draft;
        }
    }
    directions->drafts.count = kept;
}

static UltraStep step_of(const Segment *segments, const StepDraft *before, const StepDraft *draft)
{
    UltraStep step = {.street = draft->sign.street,
                      .entrance = "",
                      .signposted_as = draft->sign.signposted_as,
                      .position = position_of_point(segments[draft->first].from),
                      .turn = before ? turn_of(degrees_turned(segments, before, draft)) : ULTRA_TURN_DEPART,
                      .way = draft->sign.way,
                      .bearing = whole_degrees(bearing_at_start(segments, draft->first, draft->end)),
                      .stair_count = draft->sign.stair_count};
    if (before && before->kind != SEGMENT_PASSAGE && *draft->sign.from_entrance) {
        step.turn = ULTRA_TURN_ENTER_STATION;
        step.entrance = draft->sign.from_entrance;
    } else if (before && draft->kind != SEGMENT_PASSAGE && *before->sign.to_entrance) {
        step.turn = ULTRA_TURN_LEAVE_STATION;
        step.entrance = before->sign.to_entrance;
    }
    return step;
}

/* The running sum is rounded, and not each step, so that no metre is lost. */
static void add_steps(Directions *directions, uint32_t metres)
{
    const StepDraft *drafts = directions->drafts.at;
    size_t count = directions->drafts.count;
    double done = 0;
    uint32_t told = 0;
    for (size_t i = 0; i < count; i++) {
        UltraStep step = step_of(directions->course.segments.at, i ? &drafts[i - 1] : NULL, &drafts[i]);
        done += drafts[i].metres;
        step.metres = (i + 1 < count ? (uint32_t)MIN(done + 0.5, metres) : metres) - told;
        told += step.metres;
        ARRAY_PUSH(directions->steps, step);
    }
}

StepRange directions_add_course(Directions *directions, const Signs *signs, Point start, uint32_t metres)
{
    if (!directions->course.segments.count)
        return directions_add_single(directions, ULTRA_WAY_UNMAPPED, start, start, metres);
    size_t first = directions->steps.count;
    cut(directions, signs);
    join_alike(directions);
    fold_minor(directions);
    join_alike(directions);
    add_steps(directions, metres);
    directions->steps.at[first].position = position_of_point(start);
    course_clear(&directions->course);
    return (StepRange){first, directions->steps.count - first};
}

StepRange directions_add_single(Directions *directions, UltraWay way, Point from, Point to, uint32_t metres)
{
    ARRAY_PUSH(directions->steps, (UltraStep){.street = "",
                                              .entrance = "",
                                              .signposted_as = "",
                                              .position = position_of_point(from),
                                              .metres = metres,
                                              .turn = ULTRA_TURN_DEPART,
                                              .way = way,
                                              .bearing = metres ? whole_degrees(bearing_between(from, to)) : 0});
    return (StepRange){directions->steps.count - 1, 1};
}
