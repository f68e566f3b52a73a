/* A figure with its error, in no more digits than are known. */
#pragma once

typedef struct {
    char value[32];
    char text[72]; /* as "37.765 ± 0.002" */
} rounded_figure;

/* The error is rounded up to one digit, and the value to that digit's place. */
rounded_figure with_error(double value, double error);
