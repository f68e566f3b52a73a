#include "host/solve/trial.h"

#include <stdlib.h>

void trial_free(trial *t) {
    if (!t)
        return;
    result_free(&t->result);
    plan_free(&t->plan);
    if (t->is_copy)
        free(t->problem.analysis.steps.item);
    else
        problem_free(&t->problem);
    trial_free(t->original);
    free(t);
}
