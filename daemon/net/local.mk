libdaemon_a_SOURCES += \
	daemon/net/admission.c daemon/net/admission.h \
	daemon/net/http/connection.c daemon/net/http/connection.h \
	daemon/net/http/metrics.c daemon/net/http/metrics.h \
	daemon/net/http/routes.c daemon/net/http/routes.h \
	daemon/net/line_connection.c daemon/net/line_connection.h \
	daemon/net/line_framer.c daemon/net/line_framer.h \
	daemon/net/server.c daemon/net/server.h \
	daemon/net/tls_stream.c daemon/net/tls_stream.h

check_PROGRAMS += tests/unit/test_framer
TESTS += tests/unit/test_framer
EXTRA_PROGRAMS += tests/fuzz/fuzz_framer tests/bench/load
EXTRA_DIST += tests/bench/bench_wire.py tests/bench/wire.py

prometheusdir = $(pkgdatadir)/prometheus
dist_prometheus_DATA = \
	etc/prometheus/prometheus.yml etc/prometheus/lightpathd.rules.yml
