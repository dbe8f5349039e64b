libsolver_a_SOURCES += \
	solver/thesis/bnb.c \
	solver/thesis/dijkstra_qtx.c solver/thesis/dijkstra_qtx.h \
	solver/thesis/ilp/cbc.c solver/thesis/ilp/cbc.h \
	solver/thesis/ilp/ilp.c solver/thesis/ilp/ilp.h \
	solver/thesis/ilp/model.c solver/thesis/ilp/model.h \
	solver/thesis/instance.c solver/thesis/instance.h \
	solver/thesis/intersection.c \
	solver/thesis/mmpmin.c \
	solver/thesis/partial.c solver/thesis/partial.h \
	solver/thesis/random_graph.c solver/thesis/random_graph.h \
	solver/thesis/thesis.h

SKETCH = tests/unit/support/sketch.c tests/unit/support/sketch.h
THESIS_TESTS = \
	tests/unit/test_cbc \
	tests/unit/test_ksp_ff \
	tests/unit/test_thesis \
	tests/unit/test_thesis_agree
check_PROGRAMS += $(THESIS_TESTS)
TESTS += $(THESIS_TESTS)
tests_unit_test_cbc_SOURCES = tests/unit/test_cbc.c $(SKETCH)
tests_unit_test_ksp_ff_SOURCES = tests/unit/test_ksp_ff.c $(SKETCH)
tests_unit_test_thesis_SOURCES = tests/unit/test_thesis.c $(SKETCH)
tests_unit_test_thesis_agree_SOURCES = tests/unit/test_thesis_agree.c \
	$(SKETCH) $(CASES)
