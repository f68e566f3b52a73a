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

#include "host/mesh/body.h"

typedef enum { BORE, BARE_TUBE, LAYER_EDGE, FIN_FACE, FIN_TIP, TUBE_SEGMENTS } tube_segment;
typedef enum { TUBE_MATERIAL, LAYER_MATERIAL, FIN_MATERIAL, TUBE_MATERIALS } tube_material;

/* The body points into `tube`. Free it whatever the outcome. */
bool tube_body(const finned_tube *tube, body *b);
