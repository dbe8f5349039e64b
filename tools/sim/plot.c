#include "tools/sim/plot.h"

#include <errno.h>
#include <math.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"
#include "tools/common/output.h"

struct point {
    double x, y, margin;
};

struct curve {
    char *label; /* Quoted for gnuplot. */
    struct point *points;
    size_t n_points, allocated;
};

struct plot {
    struct plot_style style; /* But for its texts, which are in 'titles'. */
    struct buffer titles;
    struct curve *curves;
    size_t n_curves, allocated;
    struct point least, most; /* Over all points, if there are any. */
    size_t n_points;
};

/* After Okabe and Ito, whose palette colour-blind readers can tell apart. */
static const char *const inks[] = {"0072b2", "d55e00", "009e73", "cc79a7",
                                   "e69f00", "56b4e9", "000000"};
static const int marks[] = {7, 5, 9, 13, 11, 6, 4, 8, 12, 10, 2};

/* Between single quotes, gnuplot expands nothing.  An apostrophe becomes the
 * typographic one, so that no text can end them. */
static char *
quote(const char *text)
{
    struct buffer printable = {0}, quoted = {0};

    utf8_add_printable(&printable, text);
    buffer_puts(&quoted, "'");
    for (size_t i = 0; i < printable.length; i++) {
        const char *p = &printable.data[i];
        buffer_add(&quoted, *p == '\'' ? "\xe2\x80\x99" : p,
                   *p == '\'' ? 3 : 1);
    }
    buffer_puts(&quoted, "'");
    buffer_free(&printable);
    return buffer_steal(&quoted);
}

static void
add_title(struct buffer *script, const char *setting, const char *text)
{
    char *quoted = quote(text ? text : "");
    buffer_printf(script, "set %s %s\n", setting, quoted);
    free(quoted);
}

struct plot *
plot_create(const struct plot_style *style)
{
    struct plot *plot = xcalloc(1, sizeof *plot);

    plot->style = *style;
    plot->least = (struct point){INFINITY, INFINITY, 0};
    plot->most = (struct point){-INFINITY, -INFINITY, 0};
    add_title(&plot->titles, "title", style->title);
    add_title(&plot->titles, "xlabel", style->x_label);
    add_title(&plot->titles, "ylabel", style->y_label);
    return plot;
}

void
plot_destroy(struct plot *plot)
{
    if (plot) {
        for (size_t i = 0; i < plot->n_curves; i++) {
            free(plot->curves[i].label);
            free(plot->curves[i].points);
        }
        free(plot->curves);
        buffer_free(&plot->titles);
        free(plot);
    }
}

void
plot_curve(struct plot *plot, const char *label)
{
    plot->curves = xgrow(plot->curves, plot->n_curves, &plot->allocated,
                         sizeof *plot->curves);
    plot->curves[plot->n_curves++] = (struct curve){.label = quote(label)};
}

void
plot_point(struct plot *plot, double x, double y, double margin)
{
    if (!isfinite(x) || !isfinite(y) || (plot->style.log_x && x <= 0)
        || (plot->style.log_y && y <= 0)) {
        return;
    }

    struct curve *curve = &plot->curves[plot->n_curves - 1];
    struct point point = {x, y, isnan(margin) ? 0 : margin};
    curve->points =
        xgrow(curve->points, curve->n_points, &curve->allocated, sizeof point);
    curve->points[curve->n_points++] = point;

    plot->n_points++;
    plot->least.x = fmin(plot->least.x, x);
    plot->least.y = fmin(plot->least.y, y);
    plot->most.x = fmax(plot->most.x, x);
    plot->most.y = fmax(plot->most.y, y + point.margin);
}

/* Sets an axis that shows 'least' to 'most', even if they are equal. */
static void
add_axis(struct buffer *script, char axis, bool log, double least, double most)
{
    if (log) {
        least = pow(10, floor(log10(least) + 1e-9));
        most = fmax(pow(10, ceil(log10(most) - 1e-9)), least * 10);
        buffer_printf(script, "set logscale %c\n", axis);
    } else {
        double room = most > least ? (most - least) / 40 : 1;
        least -= least == 0 ? 0 : room;
        most += room;
    }
    buffer_printf(script, "set %crange [%.10g:%.10g]\n", axis, least, most);
}

static void
add_axes(const struct plot *plot, struct buffer *script)
{
    const struct plot_style *style = &plot->style;

    if (!plot->n_points) {
        buffer_puts(script, "set xrange [0:1]\nset yrange [0:1]\nunset tics\n"
                            "set label 'nothing to show' at 0.5,0.5 center\n");
        return;
    }
    add_axis(script, 'x', style->log_x, plot->least.x, plot->most.x);
    add_axis(script, 'y', style->log_y, style->log_y ? plot->least.y : 0,
             style->y_max > 0 ? style->y_max : plot->most.y);
}

static void
add_points(const struct plot *plot, size_t i, struct buffer *script)
{
    const struct curve *curve = &plot->curves[i];

    buffer_printf(script, "$c%zu << END\n", i);
    for (size_t j = 0; j < curve->n_points; j++) {
        const struct point *p = &curve->points[j];
        double lowest = plot->style.log_y ? plot->least.y / 100 : 0;
        buffer_printf(script, "%.10g %.10g %.10g %.10g\n", p->x, p->y,
                      fmax(p->y - p->margin, lowest), p->y + p->margin);
    }
    buffer_puts(script, "END\n");
}

static void
add_curve(const struct plot *plot, size_t i, struct buffer *script)
{
    const struct curve *curve = &plot->curves[i];
    bool steps = plot->style.steps;

    /* A curve with no points keeps its place in the key. */
    if (curve->n_points) {
        buffer_printf(script, ", $c%zu using %s", i, steps ? "1:2" : "1:2:3:4");
    } else {
        buffer_puts(script, ", keyentry");
    }
    /* Staircases have no marks, so dashes tell apart those that coincide. */
    buffer_printf(script, " with %s lw 1.6 lc rgb '#%s' dt %zu",
                  steps ? "steps" : "yerrorlines", inks[i % ARRAY_SIZE(inks)],
                  1 + (steps ? i : i / ARRAY_SIZE(inks)) % 5);
    if (!steps) {
        buffer_printf(script, " pt %d ps 0.6", marks[i % ARRAY_SIZE(marks)]);
    }
    buffer_printf(script, " title %s", curve->label);
}

static void
add_script(const struct plot *plot, struct buffer *script)
{
    buffer_printf(script,
                  "set encoding utf8\n"
                  "set terminal svg size 800,%zu dynamic noenhanced"
                  " font 'sans-serif,13' background '#ffffff'\n"
                  "set key below Left reverse samplen 2 height 1\n"
                  "set grid lt 1 lc rgb '#dddddd'\n"
                  "set border 3\nset tics nomirror\nset format '%%g'\n%s",
                  500 + 10 * plot->n_curves, plot->titles.data);
    add_axes(plot, script);
    for (size_t i = 0; i < plot->n_curves; i++) {
        add_points(plot, i, script);
    }
    buffer_puts(script, "plot NaN notitle");
    for (size_t i = 0; i < plot->n_curves; i++) {
        add_curve(plot, i, script);
    }
    buffer_puts(script, "\n");
}

static void
read_all(int fd, struct buffer *contents)
{
    char chunk[8192];
    ssize_t n;

    buffer_puts(contents, "");
    while ((n = pread(fd, chunk, sizeof chunk, (off_t) contents->length)) > 0) {
        buffer_add(contents, chunk, (size_t) n);
    }
}

/* Runs gnuplot with 'fds' as its standard streams.  Returns 0 or an errno. */
static int
spawn_and_wait(const int fds[3], int *status)
{
    char *argv[] = {"gnuplot", "--default-settings", NULL};
    posix_spawn_file_actions_t actions;
    pid_t pid;

    posix_spawn_file_actions_init(&actions);
    for (int i = 0; i < 3; i++) {
        posix_spawn_file_actions_adddup2(&actions, fds[i], i);
    }
    int why = posix_spawnp(&pid, argv[0], &actions, NULL, argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    return why || waitpid(pid, status, 0) == pid ? why : errno;
}

static struct error *
run_gnuplot(const char *script, struct buffer *output)
{
    struct error *error = NULL;
    int fds[3], why = 0, status = 0;

    for (int i = 0; i < 3; i++) {
        fds[i] = memfd_create("gnuplot", MFD_CLOEXEC);
        why = fds[i] < 0 ? errno : why;
    }
    if (!why && pwrite(fds[0], script, strlen(script), 0) < 0) {
        why = errno;
    }
    why = why ? why : spawn_and_wait(fds, &status);

    if (why) {
        error = error_new(REASON_INTERNAL,
                          "cannot run gnuplot (package gnuplot-nox): %s",
                          strerror(why));
    } else {
        read_all(fds[status ? 2 : 1], output);
        if (status) {
            error =
                error_new(REASON_INTERNAL, "gnuplot failed: %s", output->data);
        }
    }
    for (int i = 0; i < 3; i++) {
        if (fds[i] >= 0) {
            close(fds[i]);
        }
    }
    return error;
}

struct error *
plot_check(const char *flag)
{
    struct buffer output = {0};
    struct error *error = run_gnuplot("set terminal svg\n", &output);

    buffer_free(&output);
    if (error) {
        error->reason = REASON_INVALID_PARAMS;
    }
    return error_wrap(error, "--%s", flag);
}

struct error *
plot_write(const struct plot *plot, const char *path)
{
    struct buffer script = {0}, svg = {0};

    add_script(plot, &script);
    struct error *error = run_gnuplot(script.data, &svg);
    error = error ? error : output_write(path, &svg);
    buffer_free(&script);
    buffer_free(&svg);
    return error;
}
