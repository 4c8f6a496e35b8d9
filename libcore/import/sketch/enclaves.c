/* Finds what lies behind private ways and gates, and what lies behind steps. */
#include "base/scratch.h"
#include "import/sketch/steps.h"

/* Marks, in each of the outer parts, the largest of the inner ones and any that can rival it. */
static bool *find_main_parts(const Sketch *sketch, const Parts *outer, const Parts *inner)
{
    size_t count = sketch->nodes.count;
    g_autofree double *most = SCRATCH_NEW(double, count);
    for (NodeId node = 0; node < count; node++)
        most[outer->of[node]] = MAX(most[outer->of[node]], inner->metres[inner->of[node]]);
    bool *is_main = SCRATCH_NEW(bool, count);
    for (NodeId node = 0; node < count; node++) {
        double largest = most[outer->of[node]], metres = inner->metres[inner->of[node]];
        is_main[inner->of[node]] = metres > 0 && metres >= MIN(largest, MAX(MAINLAND_METRES, largest / 4));
    }
    return is_main;
}

bool *enclaves_mark(Sketch *sketch, const Parts *parts)
{
    size_t count = sketch->links.count;
    Link *links = sketch->links.at;
    g_autofree bool *is_passable = SCRATCH_NEW(bool, count);
    g_autofree bool *is_open = SCRATCH_NEW(bool, count);
    for (size_t i = 0; i < count; i++) {
        is_passable[i] = !links[i].is_barred;
        is_open[i] = is_passable[i] && links[i].zone == ZONE_PUBLIC;
    }
    g_auto(Parts) passable = parts_find(sketch, is_passable);
    g_auto(Parts) open = parts_find(sketch, is_open);
    g_autofree bool *is_reached = find_main_parts(sketch, parts, &passable);
    g_autofree bool *is_public = find_main_parts(sketch, &passable, &open);
    g_autofree bool *on_public = parts_links(&open, sketch, is_public);
    bool *is_cut_off = parts_links(&passable, sketch, is_reached);
    for (size_t i = 0; i < count; i++) {
        is_cut_off[i] = !is_cut_off[i];
        links[i].zone = is_open[i] && on_public[i] ? ZONE_PUBLIC : ZONE_PRIVATE;
        if (links[i].footing == FOOTING_OPEN && !links[i].is_barred)
            links[i].footing = is_cut_off[i] ? FOOTING_DOUBTFUL : links[i].zone ? FOOTING_PRIVATE : FOOTING_OPEN;
    }
    return is_cut_off;
}

void enclaves_close(Sketch *sketch)
{
    g_autofree bool *is_public = SCRATCH_NEW(bool, sketch->nodes.count);
    g_autofree bool *leads_in = SCRATCH_NEW(bool, sketch->nodes.count);
    g_autofree bool *is_kept = SCRATCH_NEW(bool, sketch->links.count);
    const Link *links = sketch->links.at;
    for (size_t i = 0; i < sketch->links.count; i++) {
        bool *marks = links[i].zone == ZONE_PUBLIC ? is_public : leads_in;
        if (!links[i].is_gate && !links[i].is_barred && links[i].zone != ZONE_RIDERS)
            marks[links[i].from] = marks[links[i].to] = true;
    }
    for (size_t i = 0; i < sketch->links.count; i++)
        if (links[i].is_gate && !is_public[links[i].from])
            leads_in[links[i].to] = true;
    for (size_t i = 0; i < sketch->links.count; i++)
        is_kept[i] = !links[i].is_barred && (!links[i].is_gate || leads_in[links[i].to]);
    sketch_keep_links(sketch, is_kept);
}
