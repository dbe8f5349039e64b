libsolver_a_SOURCES += \
	solver/dispatch/bottlenecks.c solver/dispatch/bottlenecks.h \
	solver/dispatch/explain.c solver/dispatch/explain.h \
	solver/dispatch/objective.c solver/dispatch/objective.h
