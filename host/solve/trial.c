#include "host/solve/trial.h"

#include <stdlib.h>

void trial_free(trial *t) {
    if (!t)
        return;
    result_free(&t->result);
    plan_free(&t->plan);
    problem_free(&t->problem);
    free(t);
}
