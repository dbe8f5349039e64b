libdaemon_a_SOURCES += \
	daemon/store/backend.h \
	daemon/store/codec.c daemon/store/codec.h \
	daemon/store/sqlite/database.c daemon/store/sqlite/database.h \
	daemon/store/sqlite/files.c daemon/store/sqlite/files.h \
	daemon/store/sqlite/schema.c daemon/store/sqlite/schema.h \
	daemon/store/sqlite/sql.c daemon/store/sqlite/sql.h \
	daemon/store/sqlite/sqlite.c \
	daemon/store/store.c daemon/store/store.h

# The tests drive the store through this program, on both back ends.
check_PROGRAMS += tests/store-driver
tests_store_driver_SOURCES = tests/system/helpers/store_driver.c
tests_store_driver_LDADD = $(DAEMON_LINK)
