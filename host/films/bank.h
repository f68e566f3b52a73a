/* A bank of finned tubes, endless across the flow. */
#pragma once

#include <stdbool.h>

typedef enum { FIN_ANNULAR, FIN_SERRATED, FIN_PLATE } fin_shape;
typedef enum { STAGGERED, IN_LINE } bank_layout;

typedef struct {
    fin_shape shape;
    bank_layout layout;
    double rows, transverse_pitch, longitudinal_pitch;
    double diameter; /* of the tube */
    double fin_diameter, fin_thickness, fin_pitch;
    double segment_width, segment_height; /* of serrated fins */

    /* As measure_bank finds them. */
    double fin_height, fin_gap;
    double area_ratio;     /* of the whole surface to that of a bare tube */
    double transverse_gap; /* the free width between two tubes of a row */
    double narrowest_gap;  /* that, or the two to the next row's tubes together */
} finned_bank;

/* Plates get the diameter of a round fin of their area. */
void measure_bank(finned_bank *b);
