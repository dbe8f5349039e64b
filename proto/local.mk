libproto_a_SOURCES += \
	proto/address.c proto/address.h \
	proto/buffer.c proto/buffer.h \
	proto/error.c proto/error.h \
	proto/method.c proto/method.h \
	proto/utf8.c proto/utf8.h \
	proto/xalloc.c proto/xalloc.h
