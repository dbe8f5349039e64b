libsolver_a_SOURCES += \
	solver/capacity/ahead.c solver/capacity/ahead.h \
	solver/capacity/blocks.c solver/capacity/blocks.h \
	solver/capacity/capacity.c solver/capacity/capacity.h \
	solver/capacity/congestion.h \
	solver/capacity/headroom.c solver/capacity/headroom.h \
	solver/capacity/lanes.h \
	solver/capacity/tariff.c solver/capacity/tariff.h \
	solver/capacity/window.c solver/capacity/window.h

check_PROGRAMS += tests/unit/test_capacity
TESTS += tests/unit/test_capacity
tests_unit_test_capacity_SOURCES = tests/unit/test_capacity.c $(CASES) \
	tests/unit/support/sketch.c tests/unit/support/sketch.h
