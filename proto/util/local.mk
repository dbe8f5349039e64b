libproto_a_SOURCES += \
	proto/util/address.c proto/util/address.h \
	proto/util/buffer.c proto/util/buffer.h \
	proto/util/clock.h \
	proto/util/error.c proto/util/error.h \
	proto/util/file.c proto/util/file.h \
	proto/util/format.h \
	proto/util/name_index.c proto/util/name_index.h \
	proto/util/name_table.c proto/util/name_table.h \
	proto/util/siphash.c proto/util/siphash.h \
	proto/util/text.c proto/util/text.h \
	proto/util/utf8.c proto/util/utf8.h \
	proto/util/xalloc.c proto/util/xalloc.h

check_PROGRAMS += tests/unit/test_util
TESTS += tests/unit/test_util
