libproto_a_SOURCES += \
	proto/json/fast_parse.c proto/json/fast_parse.h \
	proto/json/scanner.c proto/json/scanner.h \
	proto/json/writer.c proto/json/writer.h

check_PROGRAMS += tests/unit/test_json_plain
TESTS += tests/unit/test_json_plain
EXTRA_PROGRAMS += tests/fuzz/fuzz_json_plain
EXTRA_DIST += tests/fuzz/corpus/json_plain
