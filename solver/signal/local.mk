libsolver_a_SOURCES += \
	solver/signal/amplifier.c solver/signal/amplifier.h \
	solver/signal/design.c solver/signal/design.h \
	solver/signal/noise.c solver/signal/noise.h \
	solver/signal/optics.c solver/signal/optics.h \
	solver/signal/tabulate.c solver/signal/tabulate.h

check_PROGRAMS += tests/unit/test_signal_reference
TESTS += tests/unit/test_signal_reference
tests_unit_test_signal_reference_LDADD = $(IMPORT_LINK) $(CMOCKA_LIBS)
