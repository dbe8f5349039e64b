libproto_a_SOURCES += \
	proto/accents.c proto/accents.h \
	proto/colour_list.c proto/colour_list.h \
	proto/json_walk.c proto/json_walk.h \
	proto/name_index.c proto/name_index.h \
	proto/name_table.c proto/name_table.h \
	proto/network.c proto/network.h \
	proto/network_builder.c proto/network_builder.h \
	proto/network_file.c \
	proto/network_format.c proto/network_format.h \
	proto/network_naming.c proto/network_naming.h \
	proto/network_reader.c proto/network_reader.h \
	proto/network_writer.c \
	proto/text.c proto/text.h

check_PROGRAMS += tests/unit/test_network
TESTS += tests/unit/test_network
tests_unit_test_network_LDADD = $(PROTO_LINK) $(CMOCKA_LIBS)
