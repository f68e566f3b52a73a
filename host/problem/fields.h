/* The parts of the document's schema that its files share. */
#pragma once

#include "host/problem/problem.h"

enum { MAX_BOUNDARIES = 10000, MAX_MATERIALS = 10000 };

/* The ranges are far wider than nature's, and keep every coefficient within the range of float. */
#define A_LENGTH .kind = &quantity_length, .least = 1e-9, .most = 1e4
#define A_COORDINATE .kind = &quantity_length, .least = -1e8, .most = 1e8
#define A_TEMPERATURE .kind = &quantity_temperature, .least = 0, .most = 1e8
#define A_DURATION .kind = &quantity_time, .least = 1e-15, .most = 1e13
#define A_TOTAL_POWER .kind = &quantity_total_power, .least = -1e15, .most = 1e15, OF_NODE
#define A_RESISTANCE .kind = &quantity_resistance, .least = 1e-12, .most = 1e12, .or_zero = true
#define OF_BOUNDARY .may_vary = (OF_PLACE | OF_TIME | OF_TEMPERATURE), .tables_of_time = true
#define OF_NODE .may_vary = (OF_TIME | OF_TEMPERATURE), .tables_of_time = true
#define COORDINATES(count) .most = (count), .item = &a_coordinate, .item_size = sizeof(double)
#define LIST_OF(type, spec) .item = &(spec), .item_size = sizeof(type)
#define A_NAME .most = 250

/* For a struct that starts with a condition. */
/* clang-format off */
#define CONDITION_FIELDS \
    {KEY("temperature", read_property, offsetof(condition, temperature)), \
     .about = "a fixed temperature", A_TEMPERATURE, .may_vary = OF_PLACE | OF_TIME}, \
    {KEY("heat_flux", read_property, offsetof(condition, heat_flux)), \
     .about = "a heat flux into the body", .kind = &quantity_heat_flux, .least = -1e15, \
     .most = 1e15, OF_BOUNDARY}, \
    {KEY("power", read_property, offsetof(condition, power)), \
     .about = "the heat into the body through all of it, spread evenly", A_TOTAL_POWER}, \
    {KEY("convection", read_object, offsetof(condition, convection)), \
     .about = "convection to a fluid", .members = convection_fields}, \
    {KEY("radiation", read_object, offsetof(condition, radiation)), \
     .about = "radiation to the surroundings, or within an enclosure", \
     .members = radiation_fields, .check = check_radiation}, \
    {KEY("fouling", read_quantity, offsetof(condition, fouling)), \
     .about = "the resistance of a deposit, in series with the film", A_RESISTANCE}

#define SYMMETRY_FIELD(offset) \
    {KEY("symmetry", read_list, offset), .about = "planes of symmetry, which mirror radiation", \
     .most = 12, LIST_OF(symmetry_plane, a_symmetry_plane)}

#define COORDINATES_FIELD(offset) \
    {KEY("coordinates", read_coordinates, offset), \
     .about = "planar; axisymmetric, with x as r; or solid", .option = coordinates_name}

#define ORDER_FIELD(offset) \
    {KEY("order", read_count, offset), .about = "the order of the elements", .least = 1, .most = 2}

#define TYPE_FIELD {KEY("type", read_nothing, 0), .about = "the kind", .required = true}
/* clang-format on */

extern const field a_coordinate, a_material, a_symmetry_plane;
extern const field material_fields[], convection_fields[], radiation_fields[];
extern const field document_fields[], solver_fields[], analysis_fields[], study_fields[];

/* For a key that was read already, such as a model's `type`. */
field_reader read_nothing;
field_reader read_model, read_coordinates, read_library;

const char *coordinates_name(int index);
const char *library_name(int index);

/* Each `check` of a field. */
typedef bool field_check(reader *in, void *target);
field_check check_material, check_condition, check_radiation, check_analysis, check_study;

/* Puts a condition's fouling in series with its film. */
bool add_fouling(reader *in, condition *c);
