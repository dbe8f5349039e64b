libsolver_a_SOURCES += \
	solver/capacity/blocks.c solver/capacity/blocks.h \
	solver/capacity/capacity.c solver/capacity/capacity.h \
	solver/capacity/congestion.h \
	solver/capacity/headroom.c solver/capacity/headroom.h \
	solver/capacity/lanes.h \
	solver/capacity/tariff.c solver/capacity/tariff.h
