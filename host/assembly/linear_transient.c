/* Equations with constant matrices:  energy = M u + lift(t)  and  residual = K u - load(t).
 *
 * Everything stays with the back end, and on a grid M and K keep their repeating lines. Only a load
 * that varies is assembled again. A constant lift is left out, as only changes of energy count. */
#include "host/assembly/weak_system.h"

static bool update_loads(heat_system *s, double time, fault *f) {
    weak_system *own = s->own;
    if (own->flow_load && (time == own->load_time || !s->traits.load_varies))
        return true;
    own->flow_load = own->flow_load ? own->flow_load : s->be->ops->vectors_new(s->be, 3);
    if (!backend_healthy(s->be, f))
        return false;
    vector scratch = vector_at(s->be, own->flow_load, 2);
    own->lift = s->traits.dirichlet_varies ? vector_at(s->be, own->flow_load, 1) : NULL;
    own->load_time = time;
    return weak_load(s, time, 1, 0, scratch, own->flow_load, f) &&
           (!own->lift || weak_load(s, time, 0, -1, scratch, own->lift, f));
}

static bool energy(heat_system *s, vector u, double time, vector e, fault *f) {
    weak_system *own = s->own;
    if (!own->mass_map &&
        !weak_matrix(s, &own->mass, NULL, (linearization){.time = time, .shift = 1}, f))
        return false;
    if (!own->mass_map)
        own->mass_map = s->be->ops->map_new(s->be, matrix_view(&own->mass, false, false).a);
    if (!backend_healthy(s->be, f) || !update_loads(s, time, f))
        return false;
    s->be->ops->apply(s->be, own->mass_map, u, e, (fused_dots){0});
    if (own->lift)
        vec_sum(s->be, e, 1, e, 1, own->lift);
    return true;
}

/* y = sign b, or with `keeps`, y += sign b */
static bool add_load(heat_system *s, double time, double shift, vector y, double sign, bool keeps,
                     fault *f) {
    const weak_system *own = s->own;
    if (!update_loads(s, time, f))
        return false;
    term terms[MAX_TERMS] = {{{.factor = sign}, own->flow_load}};
    int count = 1;
    if (own->lift)
        terms[count++] = (term){{.factor = -sign * shift}, own->lift};
    if (keeps)
        terms[count++] = (term){{.factor = 1}, y};
    s->be->ops->combine(s->be, y, count, terms);
    return true;
}

static bool load(heat_system *s, double time, double shift, vector scratch, vector b, fault *f) {
    (void)scratch;
    return add_load(s, time, shift, b, 1, false, f);
}

static bool residual(heat_system *s, vector u, double time, double shift, vector r, fault *f) {
    weak_system *own = s->own;
    linearization wanted = own->assembled;
    wanted.flow_weight = 1;
    wanted.shift = shift;
    if (!weak_jacobian(s, NULL, wanted, f))
        return false;
    const map_source a = matrix_view(&own->jacobian, false, false).a;
    if (!own->jacobian_map)
        own->jacobian_map = s->be->ops->map_new(s->be, a);
    else if (own->mapped != s->matrices)
        s->be->ops->map_refresh(s->be, own->jacobian_map, a);
    own->mapped = s->matrices;
    if (!backend_healthy(s->be, f))
        return false;
    s->be->ops->apply(s->be, own->jacobian_map, u, r, (fused_dots){0});
    return add_load(s, time, shift, r, -1, true, f);
}

const system_ops linear_transient_system = {
    .close = weak_close,
    .jacobian = weak_jacobian,
    .load = load,
    .balance = weak_balance,
    .flows = weak_flows,
    .storage = weak_storage,
    .start_materials = weak_start_materials,
    .switch_heater = weak_switch_heater,
    .rehearse = weak_rehearse,
    .energy = energy,
    .residual = residual,
};
