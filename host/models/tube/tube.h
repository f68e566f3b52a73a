/* Half of one fin pitch as a body: r is x, and z, from the fin's mid-plane, is y.
 *
 *     z  +------+
 *     ^  | wall |  <- BARE_TUBE
 *     |  |      +-------+------------+  <- LAYER_EDGE, FIN_FACE
 *     |  |      | layer |    fin     |  <- FIN_TIP
 *     0  +------+-------+------------+  -> r
 *       BORE
 */
#pragma once

#include "host/models/model.h"

typedef enum { TUBE_MATERIAL, LAYER_MATERIAL, FIN_MATERIAL, TUBE_MATERIALS } tube_material;

typedef struct {
    struct tube_geometry {
        double inner_radius, outer_radius, layer_thickness, fin_radius, fin_thickness, fin_pitch;
    } geometry;
    material materials[TUBE_MATERIALS];
    condition inside, outside;
    struct tube_mesh {
        long nodes;
        struct tube_divisions {
            long wall, layer, fin, fin_half_thickness, half_gap;
        } divisions;
    } mesh;
} finned_tube;

/* The half of the gap between two fins: exactly 0 when they touch. */
double tube_half_gap(const struct tube_geometry *g);

/* Each is a surface of the domain. */
typedef enum { BORE, BARE_TUBE, LAYER_EDGE, FIN_FACE, FIN_TIP, TUBE_SEGMENTS } tube_segment;

bool describe_tube(const problem *p, domain *d, fault *f);
figure_group measure_fin(const domain *d, const double *temperature, const surface_flow *flows,
                         double time);
