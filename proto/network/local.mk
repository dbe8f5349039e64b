libproto_a_SOURCES += \
	proto/network/band_list.c proto/network/band_list.h \
	proto/network/builder.c proto/network/builder.h \
	proto/network/colour_list.c proto/network/colour_list.h \
	proto/network/detect.c proto/network/detect.h \
	proto/network/equip.c proto/network/equip.h \
	proto/network/equipment.c proto/network/equipment.h \
	proto/network/equipment_json.c \
	proto/network/fields.c proto/network/fields.h \
	proto/network/frequency.c proto/network/frequency.h \
	proto/network/index.h \
	proto/network/limits.h \
	proto/network/line.c proto/network/line.h \
	proto/network/link_names.c proto/network/link_names.h \
	proto/network/load.c \
	proto/network/network.c proto/network/network.h \
	proto/network/optics_fields.c proto/network/optics_fields.h \
	proto/network/outline.c proto/network/outline.h \
	proto/network/reader.c proto/network/reader.h \
	proto/network/schema.c proto/network/schema.h \
	proto/network/writer.c

check_PROGRAMS += tests/unit/test_network
TESTS += tests/unit/test_network
tests_unit_test_network_LDADD = $(PROTO_LINK) $(CMOCKA_LIBS)

check_PROGRAMS += tests/unit/test_optics_schema
TESTS += tests/unit/test_optics_schema
tests_unit_test_optics_schema_LDADD = $(PROTO_LINK) $(CMOCKA_LIBS)
