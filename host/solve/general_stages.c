/* Stages by Newton's method, assembled afresh on the host at every iteration.
 *
 * In the implicit-explicit partition (Hughes and Liu, 1978), the cells that are stable at this step
 * length conduct at the predicted temperatures, and so drop out of the matrix. */
#include "host/assembly/stability.h"
#include "host/solve/march.h"
#include "kernels/memory.h"

enum { BEFORE, PREDICTOR, STORED, PREDICTED, ARRAYS };

typedef struct {
    double *array[ARRAYS];
    bool *is_explicit;
    double dt, theta;  /* of the step at hand */
    double last_theta; /* of the one before */
    double *last_predicted;
} general_state;

static bool open(march *m, fault *f) {
    equations *eq = m->solving->eq;
    const size_t length = dof_count(eq->domain);
    general_state *own = m->state = array_new(1, sizeof *own);
    bool ok = own != NULL;
    for (int k = 0; ok && k < ARRAYS; k++)
        ok = (own->array[k] = array_new(length, sizeof(double))) != NULL;
    if (ok && m->asked->implicit_explicit) {
        own->is_explicit = array_new(length + eq->domain->mesh.cells.count, sizeof(bool));
        own->last_predicted = array_new(length, sizeof(double));
        ok = own->is_explicit && own->last_predicted;
    }
    eq->stored = ok ? own->array[STORED] : NULL;
    return ok || OUT_OF_MEMORY(f);
}

static void close(march *m) {
    general_state *own = m->state;
    m->solving->eq->stored = NULL;
    for (int k = 0; k < ARRAYS; k++)
        array_free(own->array[k]);
    array_free(own->is_explicit);
    array_free(own->last_predicted);
    array_free(own);
}

/* The predicted T is T + (1 - theta) dt v, where v is what the last corrector found. */
static bool begin_step(march *m, double dt, double theta, fault *f) {
    general_state *own = m->state;
    const domain *d = m->solving->eq->domain;
    const double *before = own->array[BEFORE];
    if (!fetch_field(m, m->start, m->time, own->array[BEFORE], f))
        return false;
    if (own->is_explicit && (dt != own->dt || m->solving->plan->traits.nonlinear ||
                             m->solving->plan->traits.matrix_varies))
        m->solving->result->history.explicit_cells = (double)flag_explicit_cells(
            d, (instant){m->time, .temperature = before}, dt, own->is_explicit);
    const double carried = m->step > 0 ? (1 - theta) * dt / (own->last_theta * m->dt) : 0;
    for (size_t p = 0; own->is_explicit && p < dof_count(d); p++)
        own->array[PREDICTED][p] = before[p] + carried * (before[p] - own->last_predicted[p]);
    own->dt = dt;
    own->theta = theta;
    return true;
}

static void accept(march *m) {
    general_state *own = m->state;
    own->last_theta = own->theta;
    for (size_t p = 0; own->is_explicit && p < space_of(m)->be->length; p++)
        own->last_predicted[p] = own->array[PREDICTED][p];
}

static bool solve(march *m, const stage *s, fault *f) {
    general_state *own = m->state;
    linear_solver *solver = &m->solving->solver;
    backend *be = backend_of(solver);
    const double *before = own->array[BEFORE];
    double *predictor = own->array[PREDICTOR], *stored = own->array[STORED];
    if (s->predictor)
        be->ops->fetch(be, s->predictor, predictor);
    if (!fetch_field(m, solver->run.solution, s->time, solver->x, f))
        return false;
    for (size_t p = 0; p < be->length; p++) /* an extrapolated guess may overshoot */
        solver->x[p] = solver->x[p] < before[p] / 2 ? before[p] / 2 : solver->x[p];
    m->newton.now = (instant){s->time,
                              1,
                              s->mass_weight,
                              .before = before,
                              .lumped = m->lumped,
                              .is_explicit = own->is_explicit,
                              .predicted = own->array[PREDICTED]};
    m->newton.extra = s->predictor ? predictor : NULL;
    if (!newton_solve(&m->newton, s->aim, f))
        return false;
    for (size_t p = 0; p < be->length; p++)
        stored[p] = s->mass_weight * stored[p] - (s->predictor ? predictor[p] : 0);
    be->ops->store(be, stored, s->rate);
    return true;
}

const stage_solver general_stages = {open, begin_step, solve, accept, NULL, close};
