#include "host/fem/quadrature.h"

/* (1 -+ 1 / sqrt(3)) / 2 */
#define NEAR 0.21132486540518712
#define FAR 0.78867513459481288

const quadrature_rule midpoint_rule = {1, {{0.5}}, {1}};
const quadrature_rule gauss_line = {2, {{NEAR}, {FAR}}, {0.5, 0.5}};
const quadrature_rule gauss_square = {
    4, {{NEAR, NEAR}, {FAR, NEAR}, {FAR, FAR}, {NEAR, FAR}}, {0.25, 0.25, 0.25, 0.25}};
const quadrature_rule triangle_rule = {
    3, {{1.0 / 6, 1.0 / 6}, {2.0 / 3, 1.0 / 6}, {1.0 / 6, 2.0 / 3}}, {1.0 / 6, 1.0 / 6, 1.0 / 6}};
