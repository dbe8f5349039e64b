libsolver_a_SOURCES += \
	solver/exact/exact.c solver/exact/exact.h
