libdaemon_a_SOURCES += \
	daemon/clock.h \
	daemon/mailbox.c daemon/mailbox.h \
	daemon/record.c daemon/record.h
