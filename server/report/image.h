/* Pictures of a field, in the dashboard's colours. */
#pragma once

#include "server/views/triangles.h"

enum { HEAT_LEVELS = 256 };

typedef struct {
    unsigned char red, green, blue;
} colour;

typedef struct {
    int width, height;
    temperature_range range;
    colour heat[HEAT_LEVELS]; /* from cold to hot */
    colour *pixel;            /* the top row first */
} image;

/* It is white. False when memory is short; free it whatever the outcome. */
bool image_init(image *picture, int width, int height, temperature_range range);
void image_free(image *picture);
/* `light` is from 0 to 1. */
void image_set(image *picture, int i, int j, double value, double light);

/* In parallel projection, with z upwards. False when memory is short. */
bool draw_triangles(image *picture, const triangle_list *t, point towards_eye);

/* As PNG, in base64. False when memory is short. */
bool write_png(const image *picture, FILE *out);
