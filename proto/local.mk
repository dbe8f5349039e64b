libproto_a_SOURCES += \
	proto/address.c proto/address.h \
	proto/answer.c proto/answer.h \
	proto/buffer.c proto/buffer.h \
	proto/clock.h \
	proto/config.c proto/config.h \
	proto/config_value.c proto/config_value.h \
	proto/error.c proto/error.h \
	proto/file.c proto/file.h \
	proto/method.c proto/method.h \
	proto/params.c proto/params.h \
	proto/request.c proto/request.h proto/request_decoder.h \
	proto/request_fields.c \
	proto/request_flags.c proto/request_flags.h \
	proto/rpc.c proto/rpc.h \
	proto/utf8.c proto/utf8.h \
	proto/xalloc.c proto/xalloc.h
include proto/network.mk

check_PROGRAMS += tests/unit/test_config
TESTS += tests/unit/test_config
EXTRA_PROGRAMS += tests/fuzz/fuzz_config
EXTRA_DIST += tests/fuzz/corpus/config

EXTRA_PROGRAMS += tests/fuzz/fuzz_request
EXTRA_DIST += tests/fuzz/corpus/request tests/fuzz/request.dict

libproto_a_SOURCES += proto/json_plain.c proto/json_plain.h
check_PROGRAMS += tests/unit/test_json_plain
TESTS += tests/unit/test_json_plain
EXTRA_PROGRAMS += tests/fuzz/fuzz_json_plain
EXTRA_DIST += tests/fuzz/corpus/json_plain
