libproto_a_SOURCES += \
	proto/server/https.c proto/server/https.h \
	proto/server/listener.c proto/server/listener.h \
	proto/server/log.c proto/server/log.h \
	proto/server/mailbox.c proto/server/mailbox.h \
	proto/server/socket.c proto/server/socket.h \
	proto/server/thread.c proto/server/thread.h \
	proto/server/tls.c proto/server/tls.h
