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

/* Each is a surface of the domain. */
typedef enum { BORE, BARE_TUBE, LAYER_EDGE, FIN_FACE, FIN_TIP, TUBE_SEGMENTS } tube_segment;
