libsolver_a_SOURCES += \
	solver/exact/assign.c solver/exact/assign.h \
	solver/exact/beam_search.c \
	solver/exact/bounds.c solver/exact/bounds.h \
	solver/exact/branch.c \
	solver/exact/colour_bound.c solver/exact/colour_bound.h \
	solver/exact/conflict.c solver/exact/conflict.h \
	solver/exact/coverage.c solver/exact/coverage.h \
	solver/exact/detours.c solver/exact/detours.h \
	solver/exact/exact.c solver/exact/exact.h \
	solver/exact/flow.c solver/exact/flow.h \
	solver/exact/flow_relaxation.c solver/exact/flow_relaxation.h \
	solver/exact/incumbent.c solver/exact/incumbent.h \
	solver/exact/instructions.h \
	solver/exact/label_rules.c solver/exact/label_rules.h \
	solver/exact/labels.c solver/exact/labels.h \
	solver/exact/legs.c solver/exact/legs.h \
	solver/exact/node.c \
	solver/exact/pareto_front.h \
	solver/exact/path_search.c solver/exact/path_search.h \
	solver/exact/prefixes.c solver/exact/prefixes.h \
	solver/exact/prices.h \
	solver/exact/query.h \
	solver/exact/regeneration_bound.c solver/exact/regeneration_bound.h \
	solver/exact/route.c solver/exact/route.h \
	solver/exact/route_enumeration.c solver/exact/route_enumeration.h \
	solver/exact/route_selection.c solver/exact/route_selection.h \
	solver/exact/same_colours.c solver/exact/same_colours.h \
	solver/exact/segments.c solver/exact/segments.h \
	solver/exact/shortest_route.c solver/exact/shortest_route.h \
	solver/exact/skeleton.c solver/exact/skeleton.h \
	solver/exact/suffix_search.c solver/exact/suffix_search.h \
	solver/exact/tree.c solver/exact/tree.h \
	solver/exact/tuning.c solver/exact/tuning.h \
	solver/exact/two_ended.c solver/exact/two_ended.h \
	solver/exact/via_search.c solver/exact/via_search.h

# Seeded cases and the brute force that answers them, for any test to link.
CASES = \
	tests/unit/support/brute.c tests/unit/support/brute.h \
	tests/unit/support/cases.c tests/unit/support/cases.h
MODE_CASES = \
	tests/unit/support/brute_modes.c tests/unit/support/brute_modes.h \
	tests/unit/support/mode_cases.c tests/unit/support/mode_cases.h $(CASES)

GRID = tests/unit/support/grid.c tests/unit/support/grid.h $(CASES)
TWO_WAY = tests/unit/support/two_way.c tests/unit/support/two_way.h $(SKETCH)

EXACT_TESTS = \
	tests/unit/test_check \
	tests/unit/test_exact \
	tests/unit/test_exact_hard \
	tests/unit/test_exact_random \
	tests/unit/test_graph \
	tests/unit/test_modes_random \
	tests/unit/test_sharing_random \
	tests/unit/test_two_ended \
	tests/unit/test_via
check_PROGRAMS += $(EXACT_TESTS)
TESTS += $(EXACT_TESTS)
tests_unit_test_check_SOURCES = tests/unit/test_check.c $(CASES) $(TWO_WAY)
tests_unit_test_exact_SOURCES = tests/unit/test_exact.c $(TWO_WAY)
tests_unit_test_exact_hard_SOURCES = \
	tests/unit/test_exact_hard.c $(CASES) $(SKETCH)
tests_unit_test_exact_random_SOURCES = tests/unit/test_exact_random.c $(CASES)
tests_unit_test_graph_SOURCES = tests/unit/test_graph.c $(CASES)
tests_unit_test_modes_random_SOURCES = tests/unit/test_modes_random.c \
	$(MODE_CASES)
tests_unit_test_sharing_random_SOURCES = tests/unit/test_sharing_random.c \
	$(MODE_CASES)
tests_unit_test_two_ended_SOURCES = tests/unit/test_two_ended.c $(GRID)
tests_unit_test_via_SOURCES = tests/unit/test_via.c $(GRID)

dist_doc_DATA += docs/exact.md

include tests/bench/solver/local.mk
