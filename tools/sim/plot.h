/* SVG plots, drawn by gnuplot as a child process. */
#ifndef TOOLS_SIM_PLOT_H
#define TOOLS_SIM_PLOT_H

#include "proto/util/error.h"

/* Every text may be a user's, and is shown as it is. */
struct plot_style {
    const char *title, *x_label, *y_label;
    bool log_x, log_y; /* Points that are not positive there are left out. */
    bool steps;        /* Staircases, in place of points with error bars. */
    double y_max;      /* If not 0, a linear y axis runs from 0 to this. */
};

struct plot;

/* Finds out, before the work, whether gnuplot runs.  The error is
 * invalid_params and names 'flag'. */
struct error *plot_check(const char *flag) MUST_CHECK;

struct plot *plot_create(const struct plot_style *);
void plot_destroy(struct plot *);

/* Starts a curve, to which the next points belong. */
void plot_curve(struct plot *, const char *label);

/* Adds a point with a bar of y +- margin; 0 or NAN for none. */
void plot_point(struct plot *, double x, double y, double margin);

struct error *plot_write(const struct plot *, const char *path) MUST_CHECK;

#endif
