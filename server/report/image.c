#include "server/report/image.h"

#include "host/support/base64.h"
#include "kernels/memory.h"

#include <arpa/inet.h>
#include <string.h>
#include <zlib.h>

static unsigned char to_srgb(point weights, point cones) {
    const double linear = fmin(1, fmax(0, dot_product(weights, cones)));
    return (unsigned char)lround(
        255 * (linear > 0.0031308 ? 1.055 * pow(linear, 1 / 2.4) - 0.055 : 12.92 * linear));
}

/* Lightness and hue move evenly in Ottosson's Oklab, so equal steps look equal, also in grey. */
static colour heat_colour(double share) {
    const double chroma = 0.125 + 0.04 * sin(M_PI * share), hue = (275 + 190 * share) * M_PI / 180;
    const point lab = {0.32 + 0.63 * share, chroma * cos(hue), chroma * sin(hue)};
    const point cones = {pow(dot_product(lab, (point){1, 0.3963378, 0.2158038}), 3),
                         pow(dot_product(lab, (point){1, -0.1055613, -0.0638542}), 3),
                         pow(dot_product(lab, (point){1, -0.0894842, -1.2914855}), 3)};
    return (colour){to_srgb((point){4.0767417, -3.3077116, 0.2309699}, cones),
                    to_srgb((point){-1.268438, 2.6097574, -0.3413194}, cones),
                    to_srgb((point){-0.0041961, -0.7034186, 1.7076147}, cones)};
}

bool image_init(image *picture, int width, int height, temperature_range range) {
    const size_t pixels = (size_t)width * (size_t)height;
    *picture = (image){.width = width,
                       .height = height,
                       .range = range,
                       .pixel = array_unset(pixels, sizeof(colour))};
    for (int k = 0; k < HEAT_LEVELS; k++)
        picture->heat[k] = heat_colour(k / (HEAT_LEVELS - 1.0));
    if (picture->pixel)
        memset(picture->pixel, 255, pixels * sizeof(colour));
    return picture->pixel != NULL;
}

void image_free(image *picture) {
    array_free(picture->pixel);
}

void image_set(image *picture, int i, int j, double value, double light) {
    const temperature_range r = picture->range;
    const double share = r.max - r.min > 1e-9 * r.max ? (value - r.min) / (r.max - r.min) : 0;
    const colour c = picture->heat[lround((HEAT_LEVELS - 1) * fmin(1, fmax(0, share)))];
    picture->pixel[j * picture->width + i] =
        (colour){(unsigned char)(light * c.red), (unsigned char)(light * c.green),
                 (unsigned char)(light * c.blue)};
}

/* Its corners are in pixels, with z towards the eye. */
static void draw_triangle(image *picture, double *nearest, const point p[3],
                          const double value[3]) {
    const point normal = cross_product(difference(p[1], p[0]), difference(p[2], p[0]));
    if (!(fabs(normal.z) > 0))
        return;
    const double light =
        0.7 + 0.3 * fabs(dot_product(normal, (point){-0.3, -0.6, 0.742})) / length_of(normal);
    const bounding_box box = box_round(p, 3);
    for (int j = (int)ceil(box.low.y); j <= box.high.y; j++)
        for (int i = (int)ceil(box.low.x); i <= box.high.x; i++) {
            double depth = 0, sum = 0, least = 1;
            for (int c = 0; c < 3; c++) {
                const point a = p[(c + 1) % 3], b = p[(c + 2) % 3];
                const double weight = ((a.x - i) * (b.y - j) - (a.y - j) * (b.x - i)) / normal.z;
                least = fmin(least, weight);
                depth += weight * p[c].z;
                sum += weight * value[c];
            }
            if (least < -1e-9 || depth <= nearest[j * picture->width + i])
                continue;
            nearest[j * picture->width + i] = depth;
            image_set(picture, i, j, sum, light);
        }
}

bool draw_triangles(image *picture, const triangle_list *t, point towards_eye) {
    const point eye = scaled_by(1 / length_of(towards_eye), towards_eye),
                level = cross_product((point){0, 0, 1}, eye),
                right = scaled_by(1 / length_of(level), level), down = cross_product(right, eye);
    point *seen = array_unset(t->points.count, sizeof(point));
    double *nearest = array_new((size_t)picture->width * (size_t)picture->height, sizeof(double));
    const bool ok = seen && nearest;
    for (size_t k = 0; ok && k < t->points.count; k++) {
        const point p = t->points.item[k];
        seen[k] = (point){dot_product(p, right), dot_product(p, down), dot_product(p, eye)};
    }
    const bounding_box box = box_round(seen, ok ? t->points.count : 0);
    const point size = difference(box.high, box.low);
    const double scale = fmin((picture->width - 3) / size.x, (picture->height - 3) / size.y);
    const point corner = {(picture->width - 1 - scale * size.x) / 2,
                          (picture->height - 1 - scale * size.y) / 2, 1};
    for (size_t k = 0; ok && isfinite(scale) && k < t->corners.count; k += 3) {
        point p[3];
        double value[3];
        for (size_t c = 0; c < 3; c++) {
            p[c] = add_scaled(corner, scale, difference(seen[t->corners.item[k + c]], box.low));
            value[c] = t->values.item[t->corners.item[k + c]];
        }
        draw_triangle(picture, nearest, p, value);
    }
    array_free(seen);
    array_free(nearest);
    return ok;
}

static void put_chunk(base64_stream *s, const char name[4], const void *data, size_t length) {
    const uLong check = crc32_z(crc32_z(0, (const Bytef *)name, 4), data, length);
    base64_put(s, &(uint32_t){htonl((uint32_t)length)}, 4);
    base64_put(s, name, 4);
    base64_put(s, data, length);
    base64_put(s, &(uint32_t){htonl((uint32_t)check)}, 4);
}

/* Each row begins with the number of its filter, which is 0 for none. */
bool write_png(const image *picture, FILE *out) {
    const size_t row = (size_t)picture->width * sizeof(colour),
                 size = (row + 1) * (size_t)picture->height;
    uLongf packed_size = compressBound(size);
    Bytef *rows = array_new(size, 1), *packed = array_unset(packed_size, 1);
    for (size_t j = 0; rows && j < (size_t)picture->height; j++)
        memcpy(rows + j * (row + 1) + 1, picture->pixel + j * (size_t)picture->width, row);
    const bool ok = rows && packed && compress(packed, &packed_size, rows, size) == Z_OK;
    if (ok) {
        enum { BITS = 8, TRUE_COLOUR = 2 };
        unsigned char heading[13] = {[8] = BITS, TRUE_COLOUR};
        memcpy(heading,
               (uint32_t[]){htonl((uint32_t)picture->width), htonl((uint32_t)picture->height)}, 8);
        base64_stream s = {.out = out};
        base64_put(&s, "\x89PNG\r\n\x1A\n", 8);
        put_chunk(&s, "IHDR", heading, sizeof heading);
        put_chunk(&s, "IDAT", packed, packed_size);
        put_chunk(&s, "IEND", "", 0);
        base64_flush(&s);
    }
    array_free(rows);
    array_free(packed);
    return ok;
}
