# One non-recursive build.  Each directory lists its sources, and the unit
# tests that cover them, in its local.mk.

AM_CPPFLAGS = -I$(top_srcdir) -I$(top_builddir) -D_GNU_SOURCE \
	-DSYSCONFDIR='"$(sysconfdir)"' -DLOCALSTATEDIR='"$(localstatedir)"' \
	-DPKGDATADIR='"$(pkgdatadir)"' -DSBINDIR='"$(sbindir)"' \
	$(EVENT_CFLAGS) $(JANSSON_CFLAGS) $(OPENSSL_CFLAGS) $(SQLITE_CFLAGS) \
	$(SYSTEMD_CFLAGS) $(INIH_CFLAGS) $(EXPAT_CFLAGS) $(UTF8PROC_CFLAGS) \
	$(WORKBOOK_CFLAGS) $(CMOCKA_CFLAGS)
CHECKED_CFLAGS = -std=c11 -pthread -Wall -Wextra -Wshadow -Wformat=2 \
	-Wstrict-prototypes -Wmissing-prototypes $(WERROR)
AM_CFLAGS = $(CHECKED_CFLAGS) $(TUNING_CFLAGS)
ARFLAGS = cr

# What a user of each layer links, lower layers included.
SOLVER_LINK = libsolver.a -lm
PROTO_LINK = libproto.a $(SOLVER_LINK) $(JANSSON_LIBS) $(INIH_LIBS) \
	$(UTF8PROC_LIBS)
IMPORT_LINK = libimport.a $(PROTO_LINK) $(EXPAT_LIBS) $(CSV_LIBS) \
	$(WORKBOOK_LIBS)
TLS_LINK = $(EVENT_LIBS) $(OPENSSL_LIBS)
DAEMON_LINK = libdaemon.a $(PROTO_LINK) $(TLS_LINK) $(SQLITE_LIBS) \
	$(SYSTEMD_LIBS)

noinst_LIBRARIES = libsolver.a libproto.a libimport.a libdaemon.a libtools.a
libsolver_a_SOURCES =
libproto_a_SOURCES =
libimport_a_SOURCES =
libdaemon_a_SOURCES =
libtools_a_SOURCES =

bin_PROGRAMS =
sbin_PROGRAMS =
check_PROGRAMS =
EXTRA_PROGRAMS =
TESTS =
dist_man_MANS =
dist_doc_DATA =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST =

include solver/local.mk
include proto/local.mk
include daemon/local.mk
include tools/local.mk
include etc/local.mk
include systemd/local.mk
include docs/local.mk
include debian/local.mk
include tests/local.mk
