libsolver_a_SOURCES += \
	solver/algorithm.c solver/algorithm.h \
	solver/arena.c solver/arena.h \
	solver/bottlenecks.c solver/bottlenecks.h \
	solver/check.c solver/check.h \
	solver/colours.h \
	solver/compiler.h \
	solver/dijkstra.c solver/dijkstra.h \
	solver/diversity.c solver/diversity.h \
	solver/explain.c solver/explain.h \
	solver/graph.c solver/graph.h \
	solver/heap.h \
	solver/ksp_ff.c \
	solver/mask.c solver/mask.h \
	solver/occupancy.c solver/occupancy.h \
	solver/problem.h \
	solver/random.h \
	solver/reassign.c solver/reassign.h \
	solver/search.c solver/search.h \
	solver/solver.c solver/solver.h

include solver/exact/local.mk
include solver/thesis/local.mk
include solver/capacity/local.mk
