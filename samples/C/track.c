/* Learns a level from noisy readings, and then tracks later ones a step at a time. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "spindrift.h"

enum { ROWS = 200 };

static void check(spindrift_status status) {
    if (status != SPINDRIFT_OK) {
        fprintf(stderr, "%s\n", spindrift_error());
        exit(status);
    }
}

static double noise(void) { return 2.0 * rand() / RAND_MAX - 1; }

int main(void) {
    /* Stand-in data: a level that wanders, and a gauge that reads twice as much. */
    double level[2 * ROWS], gauge[2 * ROWS];
    for (int row = 0; row < 2 * ROWS; row++) {
        level[row] = (row > 0 ? 0.98 * level[row - 1] : 0) + 0.1 * noise();
        gauge[row] = 2 * level[row] + noise();
    }

    spindrift_table log;
    check(spindrift_table_new("log", &log));
    check(spindrift_table_add_numbers(log, "level", level, ROWS));
    check(spindrift_table_add_numbers(log, "gauge", gauge, ROWS));

    spindrift_model model;
    const char *arguments[] = {"log", "--state", "level", "--obs", "gauge", "--method", "kalman", NULL}, *warnings;
    check(spindrift_train(&(spindrift_call){.arguments = arguments, .tables = &log, .table_count = 1}, &model));
    check(spindrift_warnings(model, &warnings));
    fputs(warnings, stderr);

    spindrift_tracker tracker;
    double mean, error = 0, raw = 0;
    spindrift_estimate estimate = {.states = 1, .mean = &mean};
    check(spindrift_tracker_new(model, NULL, &tracker));
    for (int row = ROWS; row < 2 * ROWS; row++) {
        check(spindrift_step(tracker, &gauge[row], 1, NULL, 0, 1.0, &estimate));
        error += fabs(mean - level[row]) / ROWS;
        raw += fabs(gauge[row] / 2 - level[row]) / ROWS;
    }
    printf("%d-bit vectors. The level is missed by %.2f on average, and by the gauge alone by %.2f.\n",
           spindrift_vector_bits(), error, raw);

    check(spindrift_close(tracker));
    check(spindrift_close(model));
    check(spindrift_close(log));
    return error < 0.6 * raw ? 0 : 1;
}
