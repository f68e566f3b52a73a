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
#include "host/models/tube/flows.h"

enum { MAX_ROWS = 100 };

typedef enum { TUBE_MATERIAL, LAYER_MATERIAL, FIN_MATERIAL, TUBE_MATERIALS } tube_material;

typedef struct {
    struct tube_geometry {
        double inner_radius, outer_radius, layer_thickness, fin_radius, fin_thickness, fin_pitch;
        double fin_tip_thickness, segment_width, segment_height;
        int fin_shape;
    } geometry;
    struct tube_bank {
        int layout;
        double transverse_pitch, longitudinal_pitch; /* NaN when there is no bank */
        long rows;
    } bank;
    material materials[TUBE_MATERIALS];
    tube_side side[SIDES];
    struct tube_mesh {
        long nodes;
        struct tube_divisions {
            long wall, layer, fin, fin_half_thickness, half_gap;
        } divisions;
        double arc;    /* the widest angle of a cell about the axis */
        bool is_draft; /* a few cells, with which the flows are settled */
    } mesh;
    finned_bank measured;   /* for a flow outside */
    warning_list warnings;  /* of the flows */
    int warnings_of_fluids; /* which come first, and do not depend on the films */
    coil_rating rating;
} finned_tube;

/* The half of the gap between two fins: exactly 0 when they touch. */
double tube_half_gap(const struct tube_geometry *g);

/* Each is a surface of the domain. */
typedef enum { BORE, BARE_TUBE, LAYER_EDGE, FIN_FACE, FIN_TIP, TUBE_SEGMENTS } tube_segment;

/* The sections of a mesh of cells. */
enum { UNDER_FIN, FIN_ROOT };

static inline double root_radius(const struct tube_geometry *g) {
    return g->outer_radius + g->layer_thickness;
}

/* host/models/tube/geometry.c */
extern const field geometry_fields[], bank_fields[];
bool check_dimensions(finned_tube *tube, fault *f);

/* host/models/tube/flows.c */
/* Checks the flows against the rest of the problem, and gives them their first films. */
bool start_flows(reader *in, problem *p);
/* At the flows' own temperatures, with a guess for the metal. */
pitch_state inlet_state(const finned_tube *tube);

/* host/models/tube/films.c */
/* Finds the film of each flow, and makes that its side's condition. `warnings` may be NULL. */
bool set_films(finned_tube *tube, const pitch_state *at, warning_list *warnings, fault *f);
/* Of a fluid at its bulk temperature. `where` ends a sentence, as "where it enters" does. */
bool check_phase(const finned_tube *tube, int side, double temperature, const char *where,
                 warning_list *warnings, fault *f);
/* Of a fluid that touches metal of this temperature, or a deposit on that. */
void doubt_wall(const finned_tube *tube, int side, double bulk, double metal,
                warning_list *warnings);
/* Of a gas whose pressure falls by so much that its properties would change. */
void doubt_pressure_drop(const finned_tube *tube, int side, double drop, warning_list *warnings);

/* host/models/tube/report.c */
void report_flows(const domain *d, const double *heat_flow, json root);

/* host/models/tube/grid.c, for a plain annular fin */
bool describe_tube_grid(const problem *p, domain *d, fault *f);

/* host/models/tube/cells.c, for any fin */
bool describe_tube_cells(const problem *p, domain *d, fault *f);
bool complete_tube_cells(domain *d, fault *f);

bool describe_tube(const problem *p, domain *d, fault *f);
bool complete_tube(domain *d, fault *f);
figure_group measure_fin(const domain *d, const double *temperature, const surface_flow *flows,
                         double time);
