libsolver_a_SOURCES += \
	solver/joint/booking.c solver/joint/booking.h \
	solver/joint/candidates.c solver/joint/candidates.h \
	solver/joint/cuts.c solver/joint/cuts.h \
	solver/joint/ejection.c solver/joint/ejection.h \
	solver/joint/engine.c solver/joint/engine.h \
	solver/joint/flow_bound.c solver/joint/flow_bound.h \
	solver/joint/grid.c solver/joint/grid.h \
	solver/joint/in_order.c solver/joint/in_order.h \
	solver/joint/joint.h \
	solver/joint/moves.c solver/joint/moves.h \
	solver/joint/packing.c solver/joint/packing.h \
	solver/joint/position.c solver/joint/position.h \
	solver/joint/plan.c \
	solver/joint/restore.c \
	solver/joint/router.c solver/joint/router.h

check_PROGRAMS += tests/unit/test_joint
TESTS += tests/unit/test_joint
tests_unit_test_joint_SOURCES = tests/unit/test_joint.c $(CASES) \
	tests/unit/support/matrix.c tests/unit/support/matrix.h

EXTRA_PROGRAMS += tests/bench/restoration
tests_bench_restoration_LDADD = $(IMPORT_LINK)
EXTRA_DIST += tests/bench/bench_joint.py

dist_doc_DATA += docs/planning.md
