# A test, fuzzer or benchmark with one source file of its own name needs only
# its line in check_PROGRAMS and TESTS, or in EXTRA_PROGRAMS.
LDADD = libdaemon.a $(IMPORT_LINK) $(TLS_LINK) $(SQLITE_LIBS) \
	$(SYSTEMD_LIBS) $(CMOCKA_LIBS)

EXTRA_DIST += dev .ci .clang-format .clang-tidy \
	tests/lint tests/package tests/pytest.ini tests/system
CLEANFILES += $(EXTRA_PROGRAMS)

check_PROGRAMS += tests/unit/test_openrpc
TESTS += tests/unit/test_openrpc

LIGHTPATHS = tests/unit/support/lightpaths.c tests/unit/support/lightpaths.h
check_PROGRAMS += tests/unit/test_journal tests/unit/test_ledger
TESTS += tests/unit/test_journal tests/unit/test_ledger
tests_unit_test_journal_SOURCES = tests/unit/test_journal.c $(LIGHTPATHS)
tests_unit_test_ledger_SOURCES = tests/unit/test_ledger.c $(LIGHTPATHS)

# What ./dev asks of the Makefile.
.PHONY: built-sources helpers benchmarks print-lint-flags
built-sources: $(BUILT_SOURCES)

# The check_PROGRAMS that system tests run, as opposed to unit tests.
helpers: all
	@$(MAKE) $(AM_MAKEFLAGS) built-sources \
	    $$(printf '%s\n' $(check_PROGRAMS) | grep -v '^tests/unit/')

benchmarks: all
	@$(MAKE) $(AM_MAKEFLAGS) built-sources \
	    $$(printf '%s\n' $(EXTRA_PROGRAMS) | grep '^tests/bench/')

print-lint-flags:
	@printf "'%s' " -I$(abs_top_srcdir) -I$(abs_top_builddir) $(DEFS) \
	    $(AM_CPPFLAGS) $(CHECKED_CFLAGS)
