#include "host/krylov/method.h"

const krylov_method *const krylov_methods[] = {
    &method_cg,    &method_bicg,   &method_cgs, &method_bicgstab, &method_bicgstabl,
    &method_gmres, &method_lgmres, &method_sor, &method_pr,       NULL,
};
