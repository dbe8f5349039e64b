libproto_a_SOURCES += \
	proto/json/fast_parse.c proto/json/fast_parse.h \
	proto/json/scanner.c proto/json/scanner.h \
	proto/json/writer.c proto/json/writer.h

check_PROGRAMS += tests/unit/test_fast_parse
TESTS += tests/unit/test_fast_parse
EXTRA_PROGRAMS += tests/fuzz/fuzz_fast_parse
EXTRA_DIST += tests/fuzz/corpus/fast_parse
