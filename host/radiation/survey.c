#include "host/radiation/survey.h"

#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

enum { RAYS_FOR_WARNINGS = 1024, RAYS_FOR_ENCLOSURES = 16384, LEAST_RAYS = 32, MOST_LISTED = 500 };
/* Of all that a boundary sees. */
static const double much_of_the_body = 0.1, notable_stranger = 0.002;

/* By heat flow, in areas. */
typedef struct {
    const radiation_condition *condition;
    double whole, body;
    const facet *seen; /* one that it should not */
} sight;

typedef struct {
    scene scene;
    patch_set pieces;
    sight *sights;       /* for each flow: of its faces with no enclosure, and of those with one */
    index_list in_sight; /* as check_anchors takes it */
} survey;

bool share_enclosure(const surface *a, const surface *b) {
    return enclosure_of(a) && enclosure_of(b) && strcmp(enclosure_of(a), enclosure_of(b)) == 0;
}

const radiation_condition *surroundings_of(const domain *d, const char *enclosure) {
    for (size_t k = 0; k < d->surfaces.count; k++) {
        const radiation_condition *r = &d->surfaces.item[k].condition->radiation;
        if (r->enclosure && is_given(r->temperature) && strcmp(r->enclosure, enclosure) == 0)
            return r;
    }
    return NULL;
}

static reader reader_at(const radiation_condition *r, const char *key, fault *f) {
    reader in = {.f = f};
    text_format(in.pointer, sizeof in.pointer, "%s/%s", r->pointer, key);
    return in;
}

static bool is_within(bounding_box box, point at) {
    return boxes_meet(box, (bounding_box){at, at});
}

/* A gap lies about where the rays leave the box round the enclosure, and the nearest of those
 * places is taken. */
bool refuse_leak(const scene *s, emitter rays, int count, fault *f) {
    const surface *own = surface_of(s, &s->facets.item[*rays.facet]);
    const double step = longest_side(s->box) / 1000;
    bounding_box box = EMPTY_BOX;
    for (const facet *piece = s->facets.item; piece < s->facets.item + s->facets.count; piece++)
        for (int i = 0; i < 3 && share_enclosure(own, surface_of(s, piece)); i++)
            box = box_with(box, piece->corner[i]);
    box.low.x *= !s->domain->axisymmetric;
    box = box_widened(box, step);
    point gap = {0};
    for (int k = 0, fewest = 10000; k < count; k++) {
        ray r = next_ray(&rays);
        double length = 0;
        int steps = follow_ray(s, &r, &length) == RAY_ESCAPES ? 1 : fewest;
        while (steps < fewest && is_within(box, point_along(s, &r, (steps + 1) * step)))
            steps++;
        gap = steps < fewest ? point_along(s, &r, steps * step) : gap;
        fewest = steps;
    }
    gap = add_scaled(gap, 1, s->origin);
    const double unit = pow(10, floor(log10(10 * step)));
    gap = scaled_by(
        unit, (point){round(gap.x / unit) + 0, round(gap.y / unit) + 0, round(gap.z / unit) + 0});
    reader in = reader_at(&own->condition->radiation, "temperature", f);
    return COMPLAIN(&in,
                    "is missing, but the enclosure \"%s\" is open: radiation from \"%s\" leaves "
                    "through a gap near %s. "
                    "Give the temperature of what lies beyond, or close the gap with a wall or a "
                    "plane of symmetry.",
                    excerpt_of(enclosure_of(own)).text,
                    excerpt_of(s->domain->flow_names.item[own->flow]).text,
                    position_in(s->domain, gap).text);
}

static bool note_pair(survey *v, int dof, int other) {
    const index_list *all = &v->in_sight;
    return (all->count > 0 && all->item[all->count - 2] == dof &&
            all->item[all->count - 1] == other) ||
           (LIST_PUSH(&v->in_sight, dof) && LIST_PUSH(&v->in_sight, other));
}

static bool look_from(survey *v, int piece, int count, fault *f) {
    const scene *s = &v->scene;
    const surface *own = surface_of_patch(s, &v->pieces, piece);
    const emitter start = emitter_of(s, &v->pieces, piece, count, 0);
    const int dof = s->facets.item[*start.facet].dof;
    sight *seen = &v->sights[2 * own->flow + (enclosure_of(own) != NULL)];
    emitter rays = start;
    bool ok = true;
    int escaped = 0;
    seen->condition = &own->condition->radiation;
    for (int k = 0; ok && k < count; k++) {
        ray r = next_ray(&rays);
        double length = 0;
        const int met = follow_ray(s, &r, &length);
        const facet *other = met >= 0 ? &s->facets.item[met] : NULL;
        escaped += met == RAY_ESCAPES;
        seen->whole += met == RAY_IS_LOST ? 0 : rays.share;
        if (other && share_enclosure(own, surface_of(s, other))) {
            ok = !is_active(seen->condition->emissivity) || note_pair(v, dof, other->dof);
        } else if (other) {
            seen->body += rays.share;
            seen->seen = seen->seen ? seen->seen : other;
        }
    }
    if (!ok || !enclosure_of(own))
        return ok || OUT_OF_MEMORY(f);
    if (escaped > 2 && !surroundings_of(s->domain, enclosure_of(own)))
        return refuse_leak(s, start, count, f);
    for (const int *k = start.facet; ok && k <= start.last; k++)
        ok = note_pair(v, dof, s->facets.item[*k].dof);
    return (ok && (escaped == 0 || !is_active(seen->condition->emissivity) ||
                   note_pair(v, dof, NOT_FOUND))) ||
           OUT_OF_MEMORY(f);
}

static void warn_of_sight(const survey *v, size_t flow, domain *d) {
    const sight *alone = &v->sights[2 * flow], *enclosed = alone + 1;
    const excerpt name = excerpt_of(d->flow_names.item[flow]);
    if (alone->body > much_of_the_body * alone->whole)
        warn(&d->warnings, "radiation_sees_body", alone->condition->pointer,
             "About %.0f%% of what \"%s\" sees is the body itself, but all of it is taken to be "
             "the surroundings, so its radiation may be far too "
             "large. Give it and the surfaces that it faces one name as \"enclosure\"; or write "
             "\"enclosure\": false if this is meant.",
             100 * alone->body / alone->whole, name.text);
    if (!(enclosed->body > notable_stranger * enclosed->whole))
        return;
    const surface *other = surface_of(&v->scene, enclosed->seen);
    warn(&d->warnings, "surface_not_in_enclosure", enclosed->condition->pointer,
         "About %.2g%% of what \"%s\" sees is not in its enclosure \"%s\", such as %s%s%s at %s. "
         "That shades, but sends back all that it gets. "
         "Give it an emissivity and the same enclosure.",
         fmin(100 * enclosed->body / enclosed->whole, 99), name.text,
         excerpt_of(enclosed->condition->enclosure).text, other ? "\"" : "the insulated face",
         other ? excerpt_of(d->flow_names.item[other->flow]).text : "", other ? "\"" : "",
         position_in(d, domain_node(d, (size_t)enclosed->seen->dof)).text);
}

static bool same_history(property a, property b, double end) {
    for (int k = 0; k <= 97; k++) {
        const place at = {.time = end * k / 97};
        if (fabs(property_at(a, &at) - property_at(b, &at)) > 1e-9 * property_at(a, &at))
            return false;
    }
    return true;
}

static bool check_enclosures(const survey *v, fault *f) {
    const domain *d = v->scene.domain;
    const analysis *a = &d->problem->analysis;
    for (const surface *s = d->surfaces.item; s < d->surfaces.item + d->surfaces.count; s++) {
        const radiation_condition *own = &s->condition->radiation;
        if (!own->enclosure)
            continue;
        const radiation_condition *first =
            is_given(own->temperature) ? surroundings_of(d, own->enclosure) : own;
        reader in = reader_at(own, "temperature", f);
        if (first && first != own &&
            !same_history(own->temperature, first->temperature, a->transient ? a->end_time : 0))
            return COMPLAIN(&in,
                            "differs from that of %s, but the enclosure \"%s\" has only one "
                            "surroundings. Give it once.",
                            path_of(first->pointer).text, excerpt_of(own->enclosure).text);
        in = reader_at(own, "enclosure", f);
        if (!v->sights[2 * s->flow + 1].condition && !s->takes_rest)
            return COMPLAIN(&in,
                            "is given, but \"%s\" has no face to radiate from. Its faces are "
                            "inside the body, on a plane of symmetry, or in a later boundary.",
                            excerpt_of(d->flow_names.item[s->flow]).text);
    }
    return true;
}

static bool look_round(survey *v, domain *d, int enclosed, fault *f) {
    int count = enclosed > 0 ? RAYS_FOR_ENCLOSURES : RAYS_FOR_WARNINGS;
    for (int pieces = v->pieces.count; pieces > 1 && count > LEAST_RAYS; pieces /= 2)
        count /= 2;
    for (int piece = 0; piece < v->pieces.count; piece++)
        if (!look_from(v, piece, count, f))
            return false;
    for (size_t flow = 0; flow < d->flow_names.count; flow++)
        warn_of_sight(v, flow, d);
    return enclosed == 0 || (check_enclosures(v, f) && check_anchors(d, &v->in_sight, f));
}

bool survey_radiation(domain *d, int *faces, fault *f) {
    int enclosed = 0, alone = 0;
    for (size_t k = 0; k < d->surfaces.count; k++) {
        const radiation_condition *r = &d->surfaces.item[k].condition->radiation;
        enclosed += r->enclosure != NULL;
        alone += !r->enclosure && !r->disregards_body && is_active(r->emissivity);
    }
    if (enclosed > USUAL_MOST_PATCHES)
        return REFUSE(f, "/model/boundaries", "%d boundaries are in enclosures; the limit is %d.",
                      enclosed, USUAL_MOST_PATCHES);
    if (d->problem->wants_view_factors && (enclosed == 0 || enclosed > MOST_LISTED))
        return REFUSE(f, "/report/view_factors",
                      "report.view_factors needs from 1 to %d boundaries whose radiation has an "
                      "enclosure, and there are %d.",
                      MOST_LISTED, enclosed);
    *faces = 0;
    for (size_t k = 0; enclosed > 0 && k < d->faces.cells.count; k++)
        *faces += enclosure_of(&d->surfaces.item[d->faces.cells.item[k].tag]) != NULL;
    if (enclosed + alone == 0 || d->dimension == 0)
        return true;
    survey v = {.sights = array_new(d->flow_names.count, 2 * sizeof(sight))};
    const bool ok = ((scene_init(&v.scene, d) && v.sights && prepare_for_rays(&v.scene, false) &&
                      find_pieces(&v.scene, &v.pieces)) ||
                     OUT_OF_MEMORY(f)) &&
                    look_round(&v, d, enclosed, f);
    scene_free(&v.scene);
    patch_set_free(&v.pieces);
    array_free(v.sights);
    free(v.in_sight.item);
    return ok;
}
