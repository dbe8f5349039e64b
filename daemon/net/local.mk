libdaemon_a_SOURCES += \
	daemon/log.c daemon/log.h \
	daemon/net/connection.c daemon/net/connection.h \
	daemon/net/framer.c daemon/net/framer.h \
	daemon/net/door.c daemon/net/door.h \
	daemon/net/https.c daemon/net/https.h \
	daemon/net/listener.c daemon/net/listener.h \
	daemon/net/metrics.c daemon/net/metrics.h \
	daemon/net/server.c daemon/net/server.h \
	daemon/net/socket.c daemon/net/socket.h \
	daemon/net/stream.c daemon/net/stream.h \
	daemon/net/tls.c daemon/net/tls.h \
	daemon/net/visit.c daemon/net/visit.h

check_PROGRAMS += tests/unit/test_framer
TESTS += tests/unit/test_framer
EXTRA_PROGRAMS += tests/fuzz/fuzz_framer tests/bench/load
EXTRA_DIST += tests/bench/bench_wire.py tests/bench/wire.py

prometheusdir = $(pkgdatadir)/prometheus
dist_prometheus_DATA = \
	etc/prometheus/prometheus.yml etc/prometheus/lightpathd.rules.yml
