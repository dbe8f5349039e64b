libsolver_a_SOURCES += \
	solver/dispatch/bottlenecks.c solver/dispatch/bottlenecks.h \
	solver/dispatch/explain.c solver/dispatch/explain.h \
	solver/dispatch/least_sharing.c solver/dispatch/least_sharing.h \
	solver/dispatch/mode_choice.c solver/dispatch/mode_choice.h \
	solver/dispatch/objective.c solver/dispatch/objective.h \
	solver/dispatch/relevance.c solver/dispatch/relevance.h \
	solver/dispatch/remedies.c solver/dispatch/remedies.h \
	solver/dispatch/subproblem.c solver/dispatch/subproblem.h \
	solver/dispatch/what_if.c solver/dispatch/what_if.h
