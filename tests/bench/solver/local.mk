EXTRA_PROGRAMS += tests/bench/bench_solver
tests_bench_bench_solver_SOURCES = \
	tests/bench/bench_solver.c \
	tests/bench/solver/against_boost.c \
	tests/bench/solver/against_thesis.c \
	tests/bench/solver/bench.h \
	tests/bench/solver/boost.h \
	tests/bench/solver/gabriel.c \
	tests/bench/solver/hard.c \
	tests/bench/solver/conus.c \
	tests/bench/solver/measure.c \
	tests/bench/solver/two_paths.c
tests_bench_bench_solver_LDADD = $(BOOST_BASELINE) $(IMPORT_LINK) -lstdc++
tests_bench_bench_solver_DEPENDENCIES = $(BOOST_BASELINE) libsolver.a \
	libproto.a libimport.a

# The only C++ has a rule of its own, so that configure needs neither a C++
# compiler nor Boost.
BOOST_BASELINE = tests/bench/solver/boost.o
$(BOOST_BASELINE): tests/bench/solver/boost.cc tests/bench/solver/boost.h
	@$(MKDIR_P) $(@D)
	$(AM_V_GEN)c++ -O2 -DNDEBUG -Wall -Wextra $(WERROR) -I$(top_srcdir) \
	    -c -o $@ $(srcdir)/tests/bench/solver/boost.cc
EXTRA_DIST += tests/bench/solver/boost.cc
