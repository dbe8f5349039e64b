libsolver_a_SOURCES += \
	solver/thesis/bnb.c \
	solver/thesis/cbc.c solver/thesis/cbc.h \
	solver/thesis/first_fit.h \
	solver/thesis/ilp.c solver/thesis/ilp.h \
	solver/thesis/ilp_model.c solver/thesis/ilp_model.h \
	solver/thesis/instance.c solver/thesis/instance.h \
	solver/thesis/intersection.c \
	solver/thesis/ksp_ff.c \
	solver/thesis/mmpmin.c \
	solver/thesis/one_label.c solver/thesis/one_label.h \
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
