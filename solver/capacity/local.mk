libsolver_a_SOURCES += \
	solver/capacity/block_cost.c solver/capacity/block_cost.h \
	solver/capacity/blocks.c solver/capacity/blocks.h \
	solver/capacity/capacity.c solver/capacity/capacity.h \
	solver/capacity/headroom.c solver/capacity/headroom.h \
	solver/capacity/lower_bound.c solver/capacity/lower_bound.h \
	solver/capacity/simd.h \
	solver/capacity/window.c solver/capacity/window.h

check_PROGRAMS += tests/unit/test_capacity
TESTS += tests/unit/test_capacity
tests_unit_test_capacity_SOURCES = tests/unit/test_capacity.c $(CASES) \
	tests/unit/support/sketch.c tests/unit/support/sketch.h
