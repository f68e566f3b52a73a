#include "host/solve/predictor.h"

#include "host/krylov/pass.h"

void predictor_init(predictor *p, backend *be) {
    for (int k = 0; k <= MAX_STAGES; k++)
        p->shown[k] = be->ops->vectors_new(be, 1);
    p->expected = be->ops->vectors_new(be, 1);
    p->straight = be->ops->vectors_new(be, 1);
}

/* u_i = u_0 + c_i dt slope + this times the second derivative. The slope is half a step old. */
static double curvature_weight(const scheme *s, int stage, double dt, double last_dt) {
    if (stage < 0)
        return 0;
    double sum = s->gamma * stage_time(s, stage);
    for (int j = 0; j < stage; j++)
        sum += s->a[stage][j + 1] * stage_time(s, j);
    return stage_time(s, stage) * dt * last_dt / 2 + sum * dt * dt;
}

void predict_stage(predictor *p, const krylov *k, const scheme *s, int stage, double dt,
                   double last_dt, vector slope, vector u) {
    const double elapsed = (stage_time(s, stage) - (stage > 0 ? stage_time(s, stage - 1) : 0)) * dt;
    vec_add(k, p->straight ? p->straight : u, u, constant(elapsed), slope);
    if (!p->straight)
        return;
    p->weight =
        curvature_weight(s, stage, dt, last_dt) - curvature_weight(s, stage - 1, dt, last_dt);
    vec_add2(k, p->expected, p->shown[0], constant(1), p->shown[s->stages - 1], constant(-1),
             p->shown[s->stages]);
    vec_add(k, u, p->straight, constant(p->is_trusted ? p->weight : 0), p->expected);
}

void predictor_learn(predictor *p, const krylov *k, const scheme *s, vector u) {
    if (!p->straight)
        return;
    vector shown = p->shown[s->stages];
    for (int back = s->stages; back > 0; back--)
        p->shown[back] = p->shown[back - 1];
    vec_sum(k->be, p->shown[0] = shown, 1 / p->weight, u, -1 / p->weight, p->straight);
    vec_add(k, p->expected, p->expected, constant(-1), shown);
    p->is_trusted = vec_norm(k, p->expected) < vec_norm(k, shown);
}
