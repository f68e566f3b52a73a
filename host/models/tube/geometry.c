/* The dimensions of a tube, its fins and its bank, as a document gives them. */
#include "host/models/tube/tube.h"
#include "host/problem/fields.h"

static const char *shape_name(int index) {
    return (const char *[]){"annular", "serrated", "plate", NULL}[index];
}

#define GEOMETRY(member) KEY(#member, read_quantity, offsetof(struct tube_geometry, member))
const field geometry_fields[] = {
    {GEOMETRY(inner_radius), .about = "the radius of the bore", .required = true, A_LENGTH},
    {GEOMETRY(outer_radius), .about = "the tube's outer radius", .required = true, A_LENGTH},
    {GEOMETRY(layer_thickness), .about = "the thickness of the layer between tube and fin",
     A_LENGTH, .or_zero = true},
    {GEOMETRY(fin_radius), .about = "the radius of the fin's tip; a plate has none", A_LENGTH},
    {GEOMETRY(fin_thickness), .about = "the whole thickness of a fin", .required = true, A_LENGTH},
    {GEOMETRY(fin_pitch), .about = "the distance from one fin to the next", .required = true,
     A_LENGTH},
    {GEOMETRY(fin_tip_thickness), .about = "the thickness at the tip of a fin that tapers",
     A_LENGTH, .or_zero = true},
    {KEY("fin_shape", read_choice, offsetof(struct tube_geometry, fin_shape)),
     .about = "annular; serrated; or plate, shared by the tubes of a bank", .option = shape_name},
    {GEOMETRY(segment_width), .about = "the width of a serrated fin's segments", A_LENGTH},
    {GEOMETRY(segment_height), .about = "their height; by default the whole fin's", A_LENGTH},
    {0},
};

static const char *layout_name(int index) {
    return (const char *[]){"staggered", "inline", NULL}[index];
}

#define BANK(member, reader) KEY(#member, reader, offsetof(struct tube_bank, member))
const field bank_fields[] = {
    {BANK(layout, read_choice), .about = "staggered or inline", .required = true,
     .option = layout_name},
    {BANK(transverse_pitch, read_quantity), .about = "the distance between the tubes of a row",
     .required = true, A_LENGTH},
    {BANK(longitudinal_pitch, read_quantity),
     .about = "the distance from row to row, along the flow", .required = true, A_LENGTH},
    {BANK(rows, read_count), .about = "how many rows the flow crosses", .required = true,
     .least = 1, .most = MAX_ROWS},
    {0},
};

/* Lengths that agree to this share are the same length, written in different units. */
static const double same_length = 1e-12;

double tube_half_gap(const struct tube_geometry *g) {
    double gap = g->fin_pitch - g->fin_thickness;
    return fabs(gap) <= same_length * g->fin_pitch ? 0 : gap / 2;
}

static bool check_keys_of_shape(const finned_tube *tube, fault *f) {
    const struct tube_geometry *g = &tube->geometry;
    const bool is_plate = g->fin_shape == FIN_PLATE, is_serrated = g->fin_shape == FIN_SERRATED;
    const struct {
        const char *key;
        double value;
        bool belongs, is_needed;
    } keys[] = {
        {"fin_radius", g->fin_radius, !is_plate, !is_plate},
        {"fin_tip_thickness", g->fin_tip_thickness, !is_plate, false},
        {"segment_width", g->segment_width, is_serrated, is_serrated},
        {"segment_height", g->segment_height, is_serrated, false},
    };
    for (size_t k = 0; k < sizeof keys / sizeof *keys; k++)
        if (isnan(keys[k].value) ? keys[k].is_needed : !keys[k].belongs)
            return COMPLAIN(at_key(&(reader){.f = f, .pointer = "/model/geometry"}, keys[k].key),
                            "%s fins whose fin_shape is %s.",
                            keys[k].belongs ? "is missing, and is needed for"
                                            : "does not belong to",
                            shape_name(g->fin_shape));
    return !is_plate || tube->bank.rows > 0 ||
           REFUSE(f, "/model/bank",
                  "model.bank is missing: its pitches are the size of a plate fin.");
}

static bool check_segments(struct tube_geometry *g, fault *f) {
    const double height = g->fin_radius - root_radius(g);
    if (g->segment_height > height * (1 + 1e-9))
        return REFUSE(f, "/model/geometry/segment_height",
                      "segment_height is %g m; it must be at most the fin's height, %g m.",
                      g->segment_height, height);
    g->segment_height = g->segment_height < height * (1 - 1e-9) ? g->segment_height : height;
    return g->segment_width <= g->fin_radius - g->segment_height ||
           REFUSE(f, "/model/geometry/segment_width",
                  "segment_width is %g m; it must be at most the radius where the segments start, "
                  "%g m.",
                  g->segment_width, g->fin_radius - g->segment_height);
}

/* Round fins may touch. A plate needs some width between its holes. */
static bool check_bank(const finned_tube *tube, fault *f) {
    const struct tube_bank *b = &tube->bank;
    const bool is_plate = tube->geometry.fin_shape == FIN_PLATE;
    const double diameter =
                     2 * (is_plate ? root_radius(&tube->geometry) : tube->geometry.fin_radius),
                 needed = diameter * (is_plate ? 1.001 : 1 - same_length),
                 between_rows = b->layout == IN_LINE
                                    ? b->longitudinal_pitch
                                    : fmin(hypot(b->transverse_pitch / 2, b->longitudinal_pitch),
                                           2 * b->longitudinal_pitch);
    const bool is_across = b->transverse_pitch < needed;
    return !(is_across || between_rows < needed) ||
           COMPLAIN(at_key(&(reader){.f = f, .pointer = "/model/bank"},
                           is_across ? "transverse_pitch" : "longitudinal_pitch"),
                    "puts the axes of two tubes %g m apart, but their %s are %g m across, and "
                    "would overlap.",
                    is_across ? b->transverse_pitch : between_rows, is_plate ? "walls" : "fins",
                    diameter);
}

bool check_dimensions(finned_tube *tube, fault *f) {
    struct tube_geometry *g = &tube->geometry;
    if (!check_keys_of_shape(tube, f))
        return false;
    if (g->outer_radius <= g->inner_radius * (1 + same_length))
        return REFUSE(f, "/model/geometry/outer_radius",
                      "outer_radius is %g m; it must be greater than inner_radius, %g m.",
                      g->outer_radius, g->inner_radius);
    if (g->fin_radius <= root_radius(g) * (1 + same_length))
        return REFUSE(f, "/model/geometry/fin_radius",
                      "fin_radius is %g m; it must be greater than outer_radius plus "
                      "layer_thickness, %g m.",
                      g->fin_radius, root_radius(g));
    if (tube_half_gap(g) < 0)
        return REFUSE(f, "/model/geometry/fin_thickness",
                      "fin_thickness is %g m; it must be at most fin_pitch, %g m.",
                      g->fin_thickness, g->fin_pitch);
    if (g->fin_tip_thickness >= g->fin_pitch &&
        g->fin_tip_thickness > g->fin_thickness * (1 + same_length))
        return REFUSE(f, "/model/geometry/fin_tip_thickness",
                      "fin_tip_thickness is %g m; it must be less than fin_pitch, %g m.",
                      g->fin_tip_thickness, g->fin_pitch);
    if (!(fabs(g->fin_tip_thickness - g->fin_thickness) > same_length * g->fin_thickness))
        g->fin_tip_thickness = g->fin_thickness;
    return (g->fin_shape != FIN_SERRATED || check_segments(g, f)) && check_bank(tube, f);
}
