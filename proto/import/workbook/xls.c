/* The child reads the workbook from one anonymous file, and writes to another
 * the name and the CSV of each sheet, each ending in a NUL.  If it exits with
 * EXIT_REFUSED, it has written the message of an error instead. */
#include "proto/import/workbook/xls.h"

#include <errno.h>
#include <fcntl.h>
#include <freexl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "proto/import/workbook/compound.h"
#include "proto/import/workbook/xls_formulas.h"
#include "proto/util/file.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define EXIT_REFUSED 3
#define FD_PATH_SIZE 32

static const char *
fd_path(int fd, char space[FD_PATH_SIZE])
{
    (void) snprintf(space, FD_PATH_SIZE, "/proc/self/fd/%d", fd);
    return space;
}

static bool
write_all(int fd, const char *data, size_t length)
{
    while (length) {
        ssize_t n = write(fd, data, length);
        if (n < 0 && errno != EINTR) {
            return false;
        }
        if (n > 0) {
            data += n;
            length -= (size_t) n;
        }
    }
    return true;
}

static struct error *
out_of_memory(const char *path)
{
    return error_new(REASON_TOO_LARGE,
                     "%s: the workbook is damaged, or needs more than the "
                     "limit of %zu MiB of memory; save it as .xlsx",
                     path, XLS_MAX_MEMORY >> 20);
}

static struct error *
freexl_error(const char *path, int code)
{
    if (code == FREEXL_INSUFFICIENT_MEMORY) {
        return out_of_memory(path);
    }
    return error_new(REASON_INVALID_PARAMS,
                     "%s: the workbook is damaged, or holds what FreeXL cannot "
                     "read (its error %d); save it as .xlsx",
                     path, code);
}

static const char *
cell_text(const void *handle, unsigned row, unsigned short column,
          char space[SHEET_NUMBER_SIZE])
{
    FreeXL_CellValue cell;
    if (freexl_get_cell_value(handle, row, column, &cell) != FREEXL_OK
        || cell.type == FREEXL_CELL_NULL) {
        return "";
    }
    if (cell.type == FREEXL_CELL_INT) {
        return sheet_number(cell.value.int_value, space);
    }
    if (cell.type == FREEXL_CELL_DOUBLE) {
        return sheet_number(cell.value.double_value, space);
    }
    return cell.value.text_value ? cell.value.text_value : "";
}

static struct error *
write_sheet(const void *handle, unsigned short sheet,
            const struct xls_formulas *formulas, const char *path,
            struct buffer *out)
{
    const char *name;
    unsigned n_rows;
    unsigned short n_columns;
    int code = freexl_get_worksheet_name(handle, sheet, &name);
    if (code != FREEXL_OK
        || (code = freexl_select_active_worksheet(handle, sheet)) != FREEXL_OK
        || (code = freexl_worksheet_dimensions(handle, &n_rows, &n_columns))
               != FREEXL_OK) {
        return freexl_error(path, code);
    }
    name = name ? name : "";
    buffer_add(out, name, strlen(name) + 1);

    char *sheet_path = xasprintf("%s[%s]", path, TEXT_BRIEF(name));
    struct sheet_writer writer = {.csv = out, .path = sheet_path};
    struct error *error = NULL;
    for (unsigned row = 0; !error && n_columns && row < n_rows; row++) {
        for (unsigned short column = 0; !error && column < n_columns;
             column++) {
            char space[SHEET_NUMBER_SIZE];
            const char *text = xls_formulas_find(formulas, sheet, row, column);
            if (!text) {
                text = cell_text(handle, row, column, space);
            }
            error = sheet_write(&writer, row, column, text);
        }
    }
    buffer_add(out, "", 1);
    free(sheet_path);
    return error;
}

/* The limit on memory comes on top of what the process has mapped already. */
static bool
set_limits(void)
{
    struct buffer statm = {0};
    size_t mapped = 0;
    if (!file_read("/proc/self/statm", 1000, &statm)) {
        mapped = strtoul(statm.data, NULL, 10) * (size_t) getpagesize();
    }
    buffer_free(&statm);

    const struct {
        int resource;
        rlim_t value;
    } limits[] = {{RLIMIT_AS, mapped + XLS_MAX_MEMORY},
                  {RLIMIT_CPU, XLS_MAX_CPU_S},
                  {RLIMIT_CORE, 0}};
    for (size_t i = 0; i < ARRAY_SIZE(limits); i++) {
        struct rlimit limit;
        if (getrlimit(limits[i].resource, &limit)) {
            return false;
        }
        if (limits[i].value < limit.rlim_cur) {
            limit.rlim_cur = limits[i].value;
        }
        if (setrlimit(limits[i].resource, &limit)) {
            return false;
        }
    }
    return true;
}

/* Returns the child's exit status.  What it allocates ends with it. */
static int
run_child(int input, int output, const struct xls_formulas *formulas,
          const char *path)
{
    /* Whatever becomes of FreeXL, the parent gives the one message. */
    int null = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (null < 0 || dup2(null, STDOUT_FILENO) < 0
        || dup2(null, STDERR_FILENO) < 0 || !set_limits()) {
        return EXIT_FAILURE;
    }

    const void *handle;
    struct buffer out = {0};
    int code = freexl_open(fd_path(input, (char[FD_PATH_SIZE]){0}), &handle);
    struct error *error = code == FREEXL_OK ? NULL : freexl_error(path, code);
    for (unsigned short i = 0; !error && i < formulas->n_sheets; i++) {
        error = write_sheet(handle, i, formulas, path, &out);
    }
    if (error) {
        return write_all(output, error->message, strlen(error->message))
                   ? EXIT_REFUSED
                   : EXIT_FAILURE;
    }
    return write_all(output, out.data, out.length) ? EXIT_SUCCESS
                                                   : EXIT_FAILURE;
}

static struct error *
system_error(const char *path, int failure)
{
    return error_new(REASON_INTERNAL, "%s: cannot run the reader of .xls: %s",
                     path, strerror(failure));
}

/* Waits for 'child', and reads what it wrote to 'output'. */
static struct error *
collect(pid_t child, int output, const char *path, struct buffer *result)
{
    int status;
    while (waitpid(child, &status, 0) < 0) {
        if (errno != EINTR) {
            return system_error(path, errno);
        }
    }
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGXCPU) {
        return error_new(REASON_TOO_LARGE,
                         "%s: the workbook is damaged, or takes more than the "
                         "limit of %d s to read; save it as .xlsx",
                         path, XLS_MAX_CPU_S);
    }
    bool refused = WIFEXITED(status) && WEXITSTATUS(status) == EXIT_REFUSED;
    if (status && !refused) {
        return out_of_memory(path);
    }

    int failure = file_read(fd_path(output, (char[FD_PATH_SIZE]){0}),
                            XLS_MAX_MEMORY, result);
    if (failure) {
        return system_error(path, failure);
    }
    return refused ? error_new(REASON_INVALID_PARAMS, "%s", result->data)
                   : NULL;
}

static struct error *
convert(const struct buffer *bytes, const struct xls_formulas *formulas,
        const char *path, struct buffer *result)
{
    int input = memfd_create("xls", MFD_CLOEXEC);
    int output = input < 0 ? -1 : memfd_create("csv", MFD_CLOEXEC);
    pid_t child = -1;
    if (output >= 0 && write_all(input, bytes->data, bytes->length)) {
        child = fork();
    }
    if (!child) {
        _exit(run_child(input, output, formulas, path));
    }

    struct error *error = child < 0 ? system_error(path, errno)
                                    : collect(child, output, path, result);
    if (input >= 0) {
        close(input);
    }
    if (output >= 0) {
        close(output);
    }
    return error;
}

struct error *
xls_read(const struct buffer *bytes, const char *path,
         struct sheet_list *sheets)
{
    if (bytes->length > XLS_MAX_BYTES) {
        return error_new(REASON_TOO_LARGE,
                         "%s: the workbook is larger than the limit of %zu MiB "
                         "for .xls; save it as .xlsx",
                         path, XLS_MAX_BYTES >> 20);
    }

    struct compound_stream stream = {0};
    struct xls_formulas formulas = {0};
    struct error *error = compound_read_workbook(bytes, path, &stream);
    if (!error) {
        error = xls_formulas_read(&stream.bytes, path, &formulas);
    }

    struct buffer result = {0};
    if (!error && formulas.n_sheets) {
        struct buffer file = {0};
        buffer_add(&file, bytes->data, bytes->length);
        compound_write_back(&stream, &file);
        error = convert(&file, &formulas, path, &result);
        buffer_free(&file);
    }
    compound_stream_clear(&stream);
    for (size_t i = 0, at = 0;
         !error && i < formulas.n_sheets && at < result.length; i++) {
        const char *name = result.data + at;
        at += strlen(name) + 1;
        const char *csv = at < result.length ? result.data + at : "";
        at += strlen(csv) + 1;
        error =
            sheet_list_add(sheets, path, name, formulas.sheets[i].hidden, csv);
    }
    buffer_free(&result);
    xls_formulas_clear(&formulas);
    return error;
}
