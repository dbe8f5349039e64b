libsolver_a_SOURCES += \
	solver/exact/assign.c solver/exact/assign.h \
	solver/exact/best.c solver/exact/best.h \
	solver/exact/branch.c \
	solver/exact/clash.c solver/exact/clash.h \
	solver/exact/exact.c solver/exact/exact.h \
	solver/exact/finder.c solver/exact/finder.h \
	solver/exact/flow.c solver/exact/flow.h \
	solver/exact/front.h \
	solver/exact/guess.c \
	solver/exact/labels.c solver/exact/labels.h \
	solver/exact/node.c \
	solver/exact/pool.c solver/exact/pool.h \
	solver/exact/stairs.c solver/exact/stairs.h \
	solver/exact/strands.c solver/exact/strands.h \
	solver/exact/terrain.c solver/exact/terrain.h \
	solver/exact/tree.c solver/exact/tree.h \
	solver/exact/tuning.h

# Seeded cases and the brute force that answers them, for any test to link.
CASES = \
	tests/unit/support/brute.c tests/unit/support/brute.h \
	tests/unit/support/cases.c tests/unit/support/cases.h

TWO_WAY = tests/unit/support/two_way.c tests/unit/support/two_way.h $(SKETCH)

EXACT_TESTS = \
	tests/unit/test_check \
	tests/unit/test_exact \
	tests/unit/test_exact_hard \
	tests/unit/test_exact_random \
	tests/unit/test_graph
check_PROGRAMS += $(EXACT_TESTS)
TESTS += $(EXACT_TESTS)
tests_unit_test_check_SOURCES = tests/unit/test_check.c $(CASES) $(TWO_WAY)
tests_unit_test_exact_SOURCES = tests/unit/test_exact.c $(TWO_WAY)
tests_unit_test_exact_hard_SOURCES = \
	tests/unit/test_exact_hard.c $(CASES) $(SKETCH)
tests_unit_test_exact_random_SOURCES = tests/unit/test_exact_random.c $(CASES)
tests_unit_test_graph_SOURCES = tests/unit/test_graph.c $(CASES)

dist_doc_DATA += docs/exact.md

include tests/bench/solver/local.mk
