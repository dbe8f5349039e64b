libsolver_a_SOURCES += \
	solver/signal/amplifier.c solver/signal/amplifier.h \
	solver/signal/design.c solver/signal/design.h \
	solver/signal/noise.c solver/signal/noise.h \
	solver/signal/optics.c solver/signal/optics.h \
	solver/signal/tabulate.c solver/signal/tabulate.h

check_PROGRAMS += tests/unit/test_signal_reference
TESTS += tests/unit/test_signal_reference
tests_unit_test_signal_reference_LDADD = $(IMPORT_LINK) $(CMOCKA_LIBS)

check_PROGRAMS += tests/unit/test_signal tests/unit/test_signal_mixed
TESTS += tests/unit/test_signal tests/unit/test_signal_mixed
tests_unit_test_signal_LDADD = $(PROTO_LINK) $(CMOCKA_LIBS)
tests_unit_test_signal_mixed_LDADD = $(PROTO_LINK) $(CMOCKA_LIBS)

EXTRA_PROGRAMS += tests/bench/bench_signal tests/fuzz/fuzz_equipment \
	tests/fuzz/fuzz_gnpy_sheets
tests_bench_bench_signal_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_equipment_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_gnpy_sheets_LDADD = $(IMPORT_LINK)
EXTRA_DIST += tests/fuzz/corpus/equipment tests/fuzz/corpus/gnpy_sheets
