libdaemon_a_SOURCES += \
	daemon/util/log.c daemon/util/log.h \
	daemon/util/mailbox.c daemon/util/mailbox.h \
	daemon/util/thread.c daemon/util/thread.h
