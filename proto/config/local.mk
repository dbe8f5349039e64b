libproto_a_SOURCES += \
	proto/config/config.c proto/config/config.h \
	proto/config/value.c proto/config/value.h

check_PROGRAMS += tests/unit/test_config
TESTS += tests/unit/test_config
EXTRA_PROGRAMS += tests/fuzz/fuzz_config
EXTRA_DIST += tests/fuzz/corpus/config
