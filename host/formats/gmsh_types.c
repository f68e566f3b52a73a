/* Gmsh's numbers for the types of element, and its order of their nodes. */
#include "host/formats/gmsh.h"

static const int tetrahedron[] = {0, 1, 2, 3, 4, 5, 6, 7, 9, 8};
static const int pyramid[] = {0, 1, 2, 3, 4, 5, 8, 10, 6, 7, 9, 11, 12, 13};
static const int wedge[] = {0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16};
static const int hexahedron[] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  11, 13, 9,  16, 18,
                                 19, 17, 10, 12, 14, 15, 22, 23, 21, 24, 20, 25, 26};

static const gmsh_type types[] = {
    {15, 1, POINT_1, NULL},
    {1, 2, LINE_2, NULL},
    {8, 3, LINE_3, NULL},
    {2, 3, TRIANGLE_3, NULL},
    {9, 6, TRIANGLE_6, NULL},
    {3, 4, QUADRILATERAL_4, NULL},
    {16, 8, QUADRILATERAL_8, NULL},
    {10, 9, QUADRILATERAL_9, NULL},
    {4, 4, TETRAHEDRON_4, NULL},
    {11, 10, TETRAHEDRON_10, tetrahedron},
    {7, 5, PYRAMID_5, NULL},
    {19, 13, PYRAMID_13, pyramid},
    {14, 14, PYRAMID_14, pyramid},
    {6, 6, WEDGE_6, NULL},
    {18, 15, WEDGE_15, wedge},
    {13, 18, WEDGE_18, wedge},
    {5, 8, HEXAHEDRON_8, NULL},
    {17, 20, HEXAHEDRON_20, hexahedron},
    {12, 27, HEXAHEDRON_27, hexahedron},
    /* Of orders 3 to 5. */
    {26, 4, LINE_2, NULL},
    {27, 5, LINE_2, NULL},
    {28, 6, LINE_2, NULL},
    {20, 9, TRIANGLE_3, NULL},
    {21, 10, TRIANGLE_3, NULL},
    {22, 12, TRIANGLE_3, NULL},
    {23, 15, TRIANGLE_3, NULL},
    {24, 15, TRIANGLE_3, NULL},
    {25, 21, TRIANGLE_3, NULL},
    {39, 12, QUADRILATERAL_4, NULL},
    {36, 16, QUADRILATERAL_4, NULL},
    {37, 25, QUADRILATERAL_4, NULL},
    {38, 36, QUADRILATERAL_4, NULL},
    {137, 16, TETRAHEDRON_4, NULL},
    {29, 20, TETRAHEDRON_4, NULL},
    {30, 35, TETRAHEDRON_4, NULL},
    {31, 56, TETRAHEDRON_4, NULL},
    {118, 30, PYRAMID_5, NULL},
    {119, 55, PYRAMID_5, NULL},
    {120, 91, PYRAMID_5, NULL},
    {90, 40, WEDGE_6, NULL},
    {91, 75, WEDGE_6, NULL},
    {106, 126, WEDGE_6, NULL},
    {99, 32, HEXAHEDRON_8, NULL},
    {92, 64, HEXAHEDRON_8, NULL},
    {93, 125, HEXAHEDRON_8, NULL},
    {94, 216, HEXAHEDRON_8, NULL},
};

const gmsh_type *gmsh_type_numbered(long number) {
    for (size_t k = 0; k < sizeof types / sizeof *types; k++)
        if (types[k].number == number)
            return &types[k];
    return NULL;
}
