#include "kernels/maps.h"

const csr *rows_of(map_source a, csr *converted) {
    if (a.kind == MAP_CSR)
        return a.sparse;
    const bool ok =
        converted->start ||
        (a.kind == MAP_STENCIL    ? csr_from_stencil(converted, a.on_grid)
         : a.kind == MAP_STRIPS   ? csr_from_strips(converted, a.strips)
         : a.kind == MAP_PATTERNS ? csr_from_patterns(converted, a.patterns)
                                  : csr_from_nonsymmetric_stencil(converted, a.whole_grid));
    return ok ? converted : NULL;
}
