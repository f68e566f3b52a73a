/* Any fin as quadrilaterals or hexahedra of second order. They fill boxes of a lattice, whose
 * directions are outwards, round the axis and along it, and which is bent to the fin's shape.
 *
 * The cells shrink towards the corner at the fin's root, where the flux is singular. Their counts
 * do not depend on the dimensions, so figures change smoothly with those. */
#include "host/mesh/cells.h"
#include "host/mesh/sides.h"
#include "host/models/tube/outline.h"
#include "kernels/memory.h"

/* The parts of the lattice: outwards, and then along the axis. */
enum { WALL, LAYER, RING, SEGMENT, HALF_FIN, HALF_GAP, PARTS };
enum { OUTWARDS, ROUND, ALONG };

/* Of its root's thickness. A cell cannot end in an edge. */
static const double sharpest_tip = 1e-4;
/* Of the wall or half the fin, to the size from which the cells grow. A plate has many cells round
 * the axis, and so must do with fewer here. */
static const double corner_ratio[] = {[FIN_ANNULAR] = 60, [FIN_SERRATED] = 30, [FIN_PLATE] = 3};

typedef struct {
    const struct tube_geometry *g;
    fin_outline outline;
    bool is_solid;
    double ring_end; /* the radius at which segments start; or that of the tip */
    double length[PARTS], corner_size;
    long cells[PARTS], cells_round[2]; /* the second by sector */
    /* Lines of the lattice, of which a cell spans three. */
    long first[PARTS], last[3];
} fin_lattice;

static double nodes_in_section(const fin_lattice *m) {
    const double wall = 2.0 * (double)m->cells[WALL] + 1;
    return wall * ((double)m->last[ALONG] + 1) +
           ((double)m->last[OUTWARDS] + 1 - wall) * ((double)m->first[HALF_GAP] + 1);
}

static double node_count(const fin_lattice *m) {
    return nodes_in_section(m) * ((double)m->last[ROUND] + 1) * m->outline.tubes;
}

/* `counts` are of cells; one that has no length gets none. */
static void set_counts(fin_lattice *m, const double counts[PARTS], double arc, double scale) {
    for (int k = 0; k < PARTS; k++) {
        m->cells[k] = m->length[k] > 0 ? lround(fmax(scale * counts[k], 1)) : 0;
        m->first[k] = k == WALL || k == HALF_FIN ? 0 : m->first[k - 1] + 2 * m->cells[k - 1];
    }
    for (int k = 0; k < m->outline.sectors; k++) {
        const sector *own = &m->outline.sector[k];
        const double widest = own->is_shared ? 2 : own->distance > 0 ? 1.1 : own->to;
        m->cells_round[k] = lround(ceil(widest / arc) * fmax(scale, 1));
    }
    m->last[OUTWARDS] = m->first[SEGMENT] + 2 * m->cells[SEGMENT];
    m->last[ROUND] = 2 * (m->cells_round[0] + m->cells_round[1]);
    m->last[ALONG] = m->first[HALF_GAP] + 2 * m->cells[HALF_GAP];
}

/* A division is the way from one node to the next, and so half of a cell. */
static void choose_counts(const struct tube_mesh *asked, fin_lattice *m) {
    static const double usual[][PARTS] = {[FIN_ANNULAR] = {10, 4, 16, 0, 3, 6},
                                          [FIN_SERRATED] = {5, 2, 6, 6, 2, 4},
                                          [FIN_PLATE] = {3, 2, 6, 0, 1, 3}};
    const struct tube_divisions *d = &asked->divisions;
    const double of_fin = (double)d->fin / (m->length[RING] + m->length[SEGMENT]);
    if (d->wall >= 0) {
        set_counts(m,
                   (double[]){(double)d->wall, (double)d->layer, of_fin * m->length[RING],
                              of_fin * m->length[SEGMENT], (double)d->fin_half_thickness,
                              (double)d->half_gap},
                   asked->arc, 0.5);
        return;
    }
    set_counts(m, usual[m->g->fin_shape], asked->arc, 1);
    if (asked->nodes > 0)
        set_counts(m, usual[m->g->fin_shape], asked->arc,
                   pow((double)asked->nodes / node_count(m), 1.0 / (2 + m->is_solid)));
}

static fin_lattice lattice_of(const finned_tube *tube) {
    const struct tube_geometry *g = &tube->geometry;
    const double segment = g->fin_shape == FIN_SERRATED ? g->segment_height : 0;
    fin_lattice m = {.g = g, .outline = outline_of(tube), .is_solid = g->fin_shape != FIN_ANNULAR};
    const double ring = m.outline.reach - root_radius(g) - segment;
    m.ring_end = root_radius(g) + ring;
    m.length[WALL] = g->outer_radius - g->inner_radius;
    m.length[LAYER] = g->layer_thickness;
    m.length[RING] = ring;
    m.length[SEGMENT] = segment;
    m.length[HALF_FIN] = g->fin_thickness / 2;
    m.length[HALF_GAP] = tube_half_gap(g);
    m.corner_size = fmin(m.length[WALL], m.length[HALF_FIN]) / corner_ratio[g->fin_shape];
    choose_counts(&tube->mesh, &m);
    return m;
}

bool describe_tube_cells(const problem *p, domain *d, fault *f) {
    const fin_lattice m = lattice_of(p->model);
    set_coordinates(d, m.is_solid ? SOLID : AXISYMMETRIC);
    d->shape = SHAPE_CELLS;
    d->order = 2;
    d->mesh.is_slender = true;
    d->extent = fmax(m.outline.reach, m.g->fin_pitch / 2);
    d->nodes = d->dofs = ldexp(node_count(&m), p->refinement * d->dimension);
    d->elements = ceil(ldexp(d->nodes, -d->dimension));
    estimate_entries(d, m.is_solid ? HEXAHEDRON_27 : QUADRILATERAL_9);
    return d->nodes <= MAX_NODES ||
           REFUSE(f, "/model/mesh", "The mesh has %.0f nodes; the limit is %d.", d->nodes,
                  MAX_NODES);
}

/* The share x of a part that lies before a share s of its cells, counted from the corner. Half of
 * them grow geometrically and half are even:  2 s = ln(1 + x ratio) / ln(1 + ratio) + x. */
static double graded(double s, double ratio) {
    double x = 0;
    for (int k = 0; s < 1 && k < 30; k++) /* Newton's method, which climbs from below */
        x += (2 * s - log1p(x * ratio) / log1p(ratio) - x) /
             (ratio / ((1 + x * ratio) * log1p(ratio)) + 1);
    return s < 1 ? x : 1;
}

/* How far through its part a line is. A cell's middle line is half-way between its edges. */
static double share_of_line(const fin_lattice *m, int part, long line) {
    const long own = line - m->first[part];
    if (own % 2)
        return (share_of_line(m, part, line - 1) + share_of_line(m, part, line + 1)) / 2;
    const double s = (double)own / (2.0 * (double)m->cells[part]),
                 ratio = m->length[part] / m->corner_size;
    return part == WALL || part == HALF_FIN ? 1 - graded(1 - s, ratio) : graded(s, ratio);
}

/* The first that has the line. */
static int part_of_line(const fin_lattice *m, int direction, long line) {
    int part = direction == OUTWARDS ? WALL : HALF_FIN;
    while (m->cells[part] == 0 || line > m->first[part] + 2 * m->cells[part])
        part++;
    return part;
}

typedef struct {
    double angle;
    point end; /* of the ring; a plate's is on its edge */
} spoke;

/* Along a plate's edge, the cells are as wide as they are far from the axis. */
static spoke spoke_at(const fin_lattice *m, long line) {
    const long first = 2 * m->cells_round[0], index = line > first,
               lines = 2 * m->cells_round[index];
    const sector *own = &m->outline.sector[index];
    const double share = lines > 0 ? (double)(line - index * first) / (double)lines : 0;
    if (own->distance == 0) {
        const double angle = share * own->to;
        return (spoke){angle, {m->ring_end * cos(angle), m->ring_end * sin(angle), 0}};
    }
    if (line % 2) {
        const spoke a = spoke_at(m, line - 1), b = spoke_at(m, line + 1);
        return (spoke){(a.angle + b.angle) / 2, scaled_by(0.5, add_scaled(a.end, 1, b.end))};
    }
    const double from = asinh(tan(own->from - own->normal)), to = asinh(tan(own->to - own->normal)),
                 along = from + share * (to - from), angle = own->normal + atan(sinh(along));
    return (spoke){angle,
                   scaled_by(own->distance * cosh(along), (point){cos(angle), sin(angle), 0})};
}

static double height_at(const fin_lattice *m, long line, double from_root) {
    const struct tube_geometry *g = m->g;
    const int part = part_of_line(m, ALONG, line);
    const double tip = fmax(g->fin_tip_thickness, sharpest_tip * g->fin_thickness),
                 half = (g->fin_thickness + from_root * (tip - g->fin_thickness)) / 2;
    return part == HALF_FIN ? half * share_of_line(m, part, line)
                            : half + m->length[HALF_GAP] * share_of_line(m, part, line);
}

/* A segment is the arc at its foot, moved straight out along x. */
static point position_at(const fin_lattice *m, const long at[3]) {
    const struct tube_geometry *g = m->g;
    const int part = part_of_line(m, OUTWARDS, at[OUTWARDS]);
    const double share = share_of_line(m, part, at[OUTWARDS]);
    const spoke own = spoke_at(m, at[ROUND]);
    const point outwards = {cos(own.angle), sin(own.angle), 0},
                edge[] = {scaled_by(g->inner_radius, outwards),
                          scaled_by(g->outer_radius, outwards),
                          scaled_by(root_radius(g), outwards),
                          own.end,
                          {own.end.x + m->length[SEGMENT], own.end.y, 0}},
                p = add_scaled(edge[part], share, difference(edge[part + 1], edge[part]));
    const double from_root = part < RING ? 0
                                         : share * m->length[part] +
                                               (part == SEGMENT ? m->length[RING] : 0),
                 z = height_at(m, at[ALONG], from_root / (m->length[RING] + m->length[SEGMENT]));
    return m->is_solid ? (point){p.x, p.y, z} : (point){p.x, z, 0};
}

typedef struct {
    fin_lattice lattice;
    domain *d;
    int *number; /* of each place's node plus one, or 0 until it is made */
} mesher;

/* The second tube has the first one's nodes on their shared edge, in the opposite order. */
static bool node_at(mesher *self, int tube, long at[3], int *node) {
    const fin_lattice *m = &self->lattice;
    const long shared = !m->outline.sector[0].is_shared, lines = 2 * m->cells_round[shared],
               shared_from = shared * 2 * m->cells_round[0];
    if (tube == 1 && at[OUTWARDS] == m->last[OUTWARDS] && at[ROUND] >= shared_from &&
        at[ROUND] <= shared_from + lines) {
        tube = 0;
        at[ROUND] = 2 * shared_from + lines - at[ROUND];
    }
    const long past_wall = at[OUTWARDS] > m->first[LAYER] ? at[OUTWARDS] - m->first[LAYER] - 1 : 0,
               in_section = (at[OUTWARDS] - past_wall) * (m->last[ALONG] + 1) +
                            past_wall * (m->first[HALF_GAP] + 1) + at[ALONG];
    int *number =
        &self->number[(tube * (m->last[ROUND] + 1) + at[ROUND]) * (long)nodes_in_section(m) +
                      in_section];
    if (*number == 0) {
        const point p = position_at(m, at), second = m->outline.second_axis;
        if (!LIST_PUSH(&self->d->mesh.points,
                       tube == 0 ? p : ((point){second.x - p.x, second.y - p.y, p.z})))
            return false;
        *number = (int)self->d->mesh.points.count;
    }
    *node = *number - 1;
    return true;
}

/* Of the latest cell, whose first lines are `at`. */
static bool add_faces(mesher *self, const long at[3], int part) {
    const fin_lattice *m = &self->lattice;
    const struct tube_geometry *g = m->g;
    domain *d = self->d;
    /* The sides of the reference cell. */
    const int inner = m->is_solid ? 5 : 3, outer = m->is_solid ? 3 : 1, upper = m->is_solid ? 1 : 2,
              flank = 4;
    const bool is_in_gap = at[ALONG] >= m->first[HALF_GAP],
               is_on_face = at[ALONG] + 2 == m->first[HALF_GAP],
               ends_wall = at[OUTWARDS] + 2 == m->first[LAYER], has_gap = m->cells[HALF_GAP] > 0;
    const struct {
        bool has;
        int side, tag;
        cell_list *list;
    } faces[] = {
        {at[OUTWARDS] == 0, inner, BORE, &d->faces},
        {ends_wall && is_in_gap, outer, BARE_TUBE, &d->faces},
        {part == LAYER && is_on_face && has_gap, upper, LAYER_EDGE, &d->faces},
        {part >= RING && is_on_face && (has_gap || g->fin_tip_thickness < g->fin_thickness), upper,
         FIN_FACE, &d->faces},
        {part == SEGMENT && at[ROUND] + 2 == m->last[ROUND], flank, FIN_FACE, &d->faces},
        {at[OUTWARDS] + 2 == m->last[OUTWARDS] && g->fin_shape != FIN_PLATE, outer, FIN_TIP,
         &d->faces},
        {ends_wall && !is_in_gap, outer, UNDER_FIN, &d->mesh.sections},
        {at[OUTWARDS] == m->first[RING], inner, FIN_ROOT, &d->mesh.sections},
    };
    const int first_side = MAX_SIDES * ((int)d->mesh.cells.cells.count - 1);
    for (size_t k = 0; k < sizeof faces / sizeof *faces; k++)
        if (faces[k].has &&
            !add_side(faces[k].list, &d->mesh.cells, first_side + faces[k].side, faces[k].tag))
            return false;
    return true;
}

static bool add_lattice_cell(mesher *self, int tube, const long at[3]) {
    static const int material_of[] = {TUBE_MATERIAL, LAYER_MATERIAL, FIN_MATERIAL, FIN_MATERIAL};
    const fin_lattice *m = &self->lattice;
    const element_type type = m->is_solid ? HEXAHEDRON_27 : QUADRILATERAL_9;
    const int part = part_of_line(m, OUTWARDS, at[OUTWARDS] + 1);
    int node[MAX_NODES_PER_ELEMENT];
    for (int i = 0; i < elements[type].nodes; i++) {
        const point xi = elements[type].cell->node[i];
        long own[3] = {at[OUTWARDS] + lround(2 * xi.x),
                       at[ROUND] + (m->is_solid ? lround(2 * xi.y) : 0),
                       at[ALONG] + lround(2 * (m->is_solid ? xi.z : xi.y))};
        if (!node_at(self, tube, own, &node[i]))
            return false;
    }
    return add_cell(&self->d->mesh.cells, type, material_of[part], node) &&
           add_faces(self, at, part);
}

bool complete_tube_cells(domain *d, fault *f) {
    mesher self = {.lattice = lattice_of(d->problem->model), .d = d};
    const fin_lattice *m = &self.lattice;
    bool ok = (self.number = array_new((size_t)node_count(m), sizeof(int))) != NULL;
    for (int tube = 0; tube < m->outline.tubes; tube++)
        for (long k = 0; k == 0 || k < m->last[ROUND]; k += 2)
            for (long i = 0; i < m->last[OUTWARDS]; i += 2)
                for (long j = 0;
                     ok && j < (i < m->first[LAYER] ? m->last[ALONG] : m->first[HALF_GAP]); j += 2)
                    ok = add_lattice_cell(&self, tube, (long[]){i, k, j});
    array_free(self.number);
    return (ok || OUT_OF_MEMORY(f)) && complete_cells(d, f);
}
