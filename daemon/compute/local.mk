libdaemon_a_SOURCES += \
	daemon/compute/moves.c daemon/compute/moves.h \
	daemon/compute/plan.c daemon/compute/plan.h \
	daemon/compute/rearrange.c daemon/compute/rearrange.h \
	daemon/compute/rearrange_list.c \
	daemon/compute/rearranger.c daemon/compute/rearranger.h \
	daemon/compute/step.c daemon/compute/step.h \
	daemon/compute/step_solve.c daemon/compute/step_solve.h \
	daemon/compute/workers.c daemon/compute/workers.h
