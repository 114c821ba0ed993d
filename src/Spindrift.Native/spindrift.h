/* Spindrift's C interface. docs/c.md says how to build and link it.
 *
 * Text is UTF-8. A text that a function gives back stays valid until the same thread asks for another.
 * The library copies what it is given. Any function may be called from any thread, but not in the child of a fork. */
#ifndef SPINDRIFT_H
#define SPINDRIFT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    SPINDRIFT_OK = 0,
    SPINDRIFT_FAILED = 1,    /* The disk, the memory, or a fault in Spindrift. */
    SPINDRIFT_BAD_INPUT = 2, /* The data, a model or an option. */
    SPINDRIFT_BAD_CALL = 3,  /* A null pointer, a wrong size, or a handle that is closed or of another kind. */
    SPINDRIFT_STOPPED = 4    /* The progress function asked for it. */
} spindrift_status;

/* Handles are numbers that are never used twice. 0 is none, and is what a failed call leaves. */
typedef uint64_t spindrift_handle;
typedef spindrift_handle spindrift_model, spindrift_table, spindrift_tracker;

/* Why this thread's last failed call failed, with the remedy. */
const char *spindrift_error(void);

const char *spindrift_version(void);

/* The width of the vectors in use: 128, 256 or 512. */
int spindrift_vector_bits(void);

/* Frees what any handle stands for. What was made from it lives on. */
spindrift_status spindrift_close(spindrift_handle handle);

/* Models ---------------------------------------------------------------------------------------------------------------- */

/* Reads a saved model, or a TOML specification whose values are all given. */
spindrift_status spindrift_load(const char *path, spindrift_model *model);
spindrift_status spindrift_load_bytes(const void *bytes, size_t size, spindrift_model *model);

spindrift_status spindrift_save(spindrift_model model, const char *path);

/* What spindrift_load_bytes takes. It stays valid until the model is closed. */
spindrift_status spindrift_bytes(spindrift_model model, const void **bytes, size_t *size);

/* Tables in memory ------------------------------------------------------------------------------------------------------ */

spindrift_status spindrift_table_new(const char *name, spindrift_table *table);

/* Each adds a column, as long as the others. NaN is a missing number. Every cell of text ends with a line feed. */
spindrift_status spindrift_table_add_numbers(spindrift_table table, const char *column, const double *values, size_t rows);
spindrift_status spindrift_table_add_text(spindrift_table table, const char *column, const char *cells);

spindrift_status spindrift_table_size(spindrift_table table, size_t *rows, size_t *columns);
spindrift_status spindrift_table_column(spindrift_table table, size_t column, const char **name, int *is_text);
spindrift_status spindrift_table_find(spindrift_table table, const char *name, size_t *column);
spindrift_status spindrift_table_numbers(spindrift_table table, size_t column, double *values, size_t rows);
spindrift_status spindrift_table_text(spindrift_table table, size_t column, const char **cells);

/* For each row of a result, the row of the input that it answers, counted from 1; in a file, the line. 0 is none. */
spindrift_status spindrift_table_sources(spindrift_table table, int64_t *sources, size_t rows);

/* Jobs ------------------------------------------------------------------------------------------------------------------ */

/* Called ten times a second on the caller's thread. The line is empty where there is no news. Return 0 to go on. */
typedef int (*spindrift_progress)(const char *line, void *context);

/* Any member may be zero. */
typedef struct {
    /* The tool's words after the command and the model, ending with NULL: {"log.csv", "--obs", "x,y", NULL}.
     * The options that name files to write are not taken. */
    const char *const *arguments;
    /* Tables in memory. Where an argument names a table, the name of one of these stands for it. */
    const spindrift_table *tables;
    size_t table_count;
    /* For spindrift_train: TOML text, in place of --model. */
    const char *specification;
    spindrift_progress progress;
    void *context;
} spindrift_call;

/* A stopped training gives the best model so far, if it had one. */
spindrift_status spindrift_train(const spindrift_call *call, spindrift_model *model);

/* Each gives the table that the tool writes. */
spindrift_status spindrift_filter(spindrift_model model, const spindrift_call *call, spindrift_table *result);
spindrift_status spindrift_smooth(spindrift_model model, const spindrift_call *call, spindrift_table *result);
spindrift_status spindrift_forecast(spindrift_model model, const spindrift_call *call, spindrift_table *result);
spindrift_status spindrift_simulate(spindrift_model model, const spindrift_call *call, spindrift_table *result);

/* A result's other tables: "cloud" after --cloud-at, and "paths" after --paths. */
spindrift_status spindrift_table_part(spindrift_table result, const char *name, spindrift_table *part);

/* Of a model, a result or a tracker: its warnings, a line each, and the JSON that the tool prints. Read the warnings. */
spindrift_status spindrift_warnings(spindrift_handle handle, const char **lines);
spindrift_status spindrift_summary(spindrift_handle handle, const char **json);

/* The report of a model or a result. Filtering and smoothing run again for it. Of the call, only the progress is used. */
spindrift_status spindrift_report(spindrift_handle handle, const spindrift_call *call, const char **html);

/* Tracking row by row --------------------------------------------------------------------------------------------------- */

typedef enum {
    SPINDRIFT_NO_FAULT = 0,
    SPINDRIFT_OBSERVATION_IGNORED = 1,
    SPINDRIFT_RESTARTED = 2,
    SPINDRIFT_TRANSPORT_UNCONVERGED = 3,
    SPINDRIFT_LOST = 4
} spindrift_fault;

typedef struct {
    /* Set by the caller: the model's number of states, and room for as many values. What is NULL is not computed. */
    size_t states;
    double *mean, *sd, *q05, *q95;
    /* Set by the step. */
    double ess, log_likelihood;
    spindrift_fault fault;
    /* How many warnings the tracker has. When it grows, read them. */
    int warnings;
} spindrift_estimate;

/* The options are the tool's that choose a filter, such as {"--particles", "500", NULL}; or NULL. */
spindrift_status spindrift_tracker_new(spindrift_model model, const char *const *options, spindrift_tracker *tracker);

/* Takes in one row. NaN is a missing reading. The interval since the last row is counted in the model's time steps.
 * Once warm, a step without a fault allocates nothing. A step that is refused changes nothing. */
spindrift_status spindrift_step(spindrift_tracker tracker, const double *observation, size_t observations,
                                const double *action, size_t actions, double interval, spindrift_estimate *estimate);

/* The next row's time, which equations read as t. Otherwise it goes on by the intervals, from 0. */
spindrift_status spindrift_set_time(spindrift_tracker tracker, double time);

/* Begins a new sequence, from a known state or, with NULL and 0, from the initial distribution. */
spindrift_status spindrift_reset(spindrift_tracker tracker, const double *state, size_t states);

#ifdef __cplusplus
}
#endif

#endif
