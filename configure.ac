AC_PREREQ([2.69])
AC_INIT([lightpathd], [0.2.0])
AC_CONFIG_SRCDIR([solver/solver.h])
AC_CONFIG_AUX_DIR([.build-aux])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_RANLIB
AM_PROG_AR
PKG_PROG_PKG_CONFIG

PKG_CHECK_MODULES([EVENT], [libevent >= 2.1.12 libevent_openssl])
PKG_CHECK_MODULES([JANSSON], [jansson >= 2.14])
PKG_CHECK_MODULES([OPENSSL], [openssl >= 3.0])
PKG_CHECK_MODULES([SQLITE], [sqlite3 >= 3.40])
PKG_CHECK_MODULES([SYSTEMD], [libsystemd])
PKG_CHECK_MODULES([INIH], [inih])
PKG_CHECK_MODULES([EXPAT], [expat >= 2.4])
PKG_CHECK_MODULES([WORKBOOK], [libzip >= 1.7 freexl])
PKG_CHECK_MODULES([UTF8PROC], [libutf8proc])
PKG_CHECK_MODULES([CRYPT], [libxcrypt >= 4.4])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [],
    [AC_MSG_WARN([cmocka is missing: 'make check' needs libcmocka-dev])])
AC_CHECK_LIB([csv], [csv_init], [AC_SUBST([CSV_LIBS], [-lcsv])],
    [AC_MSG_ERROR([libcsv is missing: install libcsv-dev])])
AC_CHECK_HEADER([bsd/sys/tree.h], [],
    [AC_MSG_ERROR([bsd/sys/tree.h is missing: install libbsd-dev])])

# GCC on x86 clears a struct of a few hundred bytes with an instruction that is
# slow to start, which costs an easy solve a tenth of its time.
AC_MSG_CHECKING([whether $CC can leave clearing to memset])
saved_cflags=$CFLAGS
CFLAGS="$CFLAGS -Werror -mstringop-strategy=libcall"
AC_COMPILE_IFELSE([AC_LANG_PROGRAM()],
    [AC_SUBST([TUNING_CFLAGS], [-mstringop-strategy=libcall])
     AC_MSG_RESULT([yes])],
    [AC_MSG_RESULT([no])])
CFLAGS=$saved_cflags

AC_ARG_ENABLE([werror],
    [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
AS_IF([test "x$enable_werror" = xyes], [AC_SUBST([WERROR], [-Werror])])

AC_ARG_WITH([systemdsystemunitdir],
    [AS_HELP_STRING([--with-systemdsystemunitdir=DIR],
        [where to install the units @<:@PREFIX/lib/systemd/system@:>@])],
    [], [with_systemdsystemunitdir='${prefix}/lib/systemd/system'])
AC_SUBST([systemdsystemunitdir], [$with_systemdsystemunitdir])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
