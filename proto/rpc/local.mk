libproto_a_SOURCES += \
	proto/rpc/answer.c proto/rpc/answer.h \
	proto/rpc/jsonrpc.c proto/rpc/jsonrpc.h \
	proto/rpc/labels.c proto/rpc/labels.h \
	proto/rpc/limits.h \
	proto/rpc/method.c proto/rpc/method.h \
	proto/rpc/params.c proto/rpc/params.h \
	proto/rpc/port.c proto/rpc/port.h \
	proto/rpc/request.c proto/rpc/request.h \
	proto/rpc/request_decoder.h \
	proto/rpc/request_fields.c \
	proto/rpc/request_flags.c proto/rpc/request_flags.h \
	proto/rpc/request_modes.c \
	proto/rpc/request_placement.c proto/rpc/request_placement.h \
	proto/rpc/role.c proto/rpc/role.h

EXTRA_PROGRAMS += tests/fuzz/fuzz_request
EXTRA_DIST += tests/fuzz/corpus/request tests/fuzz/request.dict
