libdaemon_a_SOURCES += \
	daemon/compute/plan.c daemon/compute/plan.h \
	daemon/compute/step.c daemon/compute/step.h \
	daemon/compute/workers.c daemon/compute/workers.h
