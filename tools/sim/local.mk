noinst_LIBRARIES += libsim.a
libsim_a_SOURCES = \
	tools/sim/blocking.c \
	tools/sim/command.h \
	tools/sim/compare.c \
	tools/sim/comparison.c tools/sim/comparison.h \
	tools/sim/comparison_report.c tools/sim/comparison_report.h \
	tools/sim/flag_table.c tools/sim/flag_table.h \
	tools/sim/plot.c tools/sim/plot.h \
	tools/sim/policy.c tools/sim/policy.h \
	tools/sim/runner.c tools/sim/runner.h \
	tools/sim/sample.c tools/sim/sample.h \
	tools/sim/simulation.c tools/sim/simulation.h \
	tools/sim/sweep.c tools/sim/sweep.h \
	tools/sim/sweep_report.c tools/sim/sweep_report.h \
	tools/sim/traffic.c tools/sim/traffic.h \
	tools/sim/values.c tools/sim/values.h

bin_PROGRAMS += lightpath-sim
lightpath_sim_SOURCES = tools/sim/main.c
lightpath_sim_LDADD = libsim.a libtools.a $(IMPORT_LINK)

EXTRA_PROGRAMS += tests/bench/capacity_time
tests_bench_capacity_time_LDADD = libsim.a libtools.a $(IMPORT_LINK)
EXTRA_DIST += tests/bench/bench_capacity.py

dist_man_MANS += docs/man/lightpath-sim.1
dist_doc_DATA += docs/capacity.md docs/simulator.md
dist_images_DATA += docs/images/capacity.svg
