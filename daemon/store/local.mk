libdaemon_a_SOURCES += \
	daemon/store/backend.h \
	daemon/store/channel.c daemon/store/channel.h \
	daemon/store/codec.c daemon/store/codec.h \
	daemon/store/etcd/chunk.c daemon/store/etcd/chunk.h \
	daemon/store/etcd/client.c daemon/store/etcd/client.h \
	daemon/store/etcd/cluster.c daemon/store/etcd/cluster.h \
	daemon/store/etcd/endpoint.c daemon/store/etcd/endpoint.h \
	daemon/store/etcd/etcd.c \
	daemon/store/etcd/keys.c daemon/store/etcd/keys.h \
	daemon/store/etcd/log_reader.c daemon/store/etcd/log_reader.h \
	daemon/store/etcd/loss.c daemon/store/etcd/loss.h \
	daemon/store/etcd/mirror.c daemon/store/etcd/mirror.h \
	daemon/store/etcd/replica.c daemon/store/etcd/replica.h \
	daemon/store/etcd/resolver.c daemon/store/etcd/resolver.h \
	daemon/store/etcd/txn.c daemon/store/etcd/txn.h \
	daemon/store/etcd/writer.c daemon/store/etcd/writer.h \
	daemon/store/record.c daemon/store/record.h \
	daemon/store/sqlite/database.c daemon/store/sqlite/database.h \
	daemon/store/sqlite/files.c daemon/store/sqlite/files.h \
	daemon/store/sqlite/schema.c daemon/store/sqlite/schema.h \
	daemon/store/sqlite/sql.c daemon/store/sqlite/sql.h \
	daemon/store/sqlite/sqlite.c \
	daemon/store/store.c daemon/store/store.h

# The tests drive the store through this program, on both back ends.
check_PROGRAMS += tests/store-driver
tests_store_driver_SOURCES = tests/helpers/store_driver.c
tests_store_driver_LDADD = $(DAEMON_LINK)

check_PROGRAMS += tests/bad-disk.so
tests_bad_disk_so_SOURCES = tests/helpers/bad_disk.c
tests_bad_disk_so_CFLAGS = $(AM_CFLAGS) -fPIC
tests_bad_disk_so_LDFLAGS = -shared
tests_bad_disk_so_LDADD =

check_PROGRAMS += tests/slow-names.so
tests_slow_names_so_SOURCES = tests/helpers/slow_names.c
tests_slow_names_so_CFLAGS = $(AM_CFLAGS) -fPIC
tests_slow_names_so_LDFLAGS = -shared
tests_slow_names_so_LDADD =

dist_doc_DATA += docs/etcd.md docs/storage.md
EXTRA_DIST += tests/bench/bench_etcd.py
