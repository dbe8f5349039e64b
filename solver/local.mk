libsolver_a_SOURCES += \
	solver/additive.c solver/additive.h \
	solver/algorithm.c solver/algorithm.h \
	solver/alternatives.c solver/alternatives.h \
	solver/arena.c solver/arena.h \
	solver/check.c solver/check.h \
	solver/colours.h \
	solver/compiler.h \
	solver/congestion.h \
	solver/cost.c solver/cost.h \
	solver/dijkstra.c solver/dijkstra.h \
	solver/distances.c solver/distances.h \
	solver/diversity.c solver/diversity.h \
	solver/first_fit.h \
	solver/graph.h \
	solver/graph_builder.c solver/graph_builder.h \
	solver/heap.h \
	solver/holding.c solver/holding.h \
	solver/ksp_ff.c solver/ksp_ff.h \
	solver/limits.h \
	solver/mask.c solver/mask.h \
	solver/mode_index.c solver/mode_index.h \
	solver/modes.c solver/modes.h \
	solver/occupancy.c solver/occupancy.h \
	solver/path.c solver/path.h \
	solver/ports.c solver/ports.h \
	solver/problem.c solver/problem.h \
	solver/random.h \
	solver/reassign.c solver/reassign.h \
	solver/resource.h \
	solver/search.c solver/search.h \
	solver/sharing.c solver/sharing.h \
	solver/solver.c solver/solver.h

include solver/dispatch/local.mk
include solver/exact/local.mk
include solver/thesis/local.mk
include solver/signal/local.mk
include solver/capacity/local.mk
include solver/joint/local.mk

check_PROGRAMS += tests/unit/test_ports
TESTS += tests/unit/test_ports
tests_unit_test_ports_SOURCES = tests/unit/test_ports.c $(CASES)

check_PROGRAMS += tests/unit/test_alternatives
TESTS += tests/unit/test_alternatives
tests_unit_test_alternatives_SOURCES = tests/unit/test_alternatives.c \
	tests/unit/support/brute_modes.c tests/unit/support/brute_modes.h \
	tests/unit/support/mode_cases.c tests/unit/support/mode_cases.h $(CASES)
