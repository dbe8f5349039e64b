libimport_a_SOURCES += \
	proto/import/build.c \
	proto/import/demands.h \
	proto/import/demands/gnpy_json.c \
	proto/import/demands/gnpy_service.c \
	proto/import/demands/gnpy_service.h \
	proto/import/demands/gnpy_sheet.c \
	proto/import/demands/list.c proto/import/demands/list.h \
	proto/import/demands/read.c \
	proto/import/demands/readers.h \
	proto/import/demands/sndlib.c \
	proto/import/demands/table.c \
	proto/import/draft.c proto/import/draft.h \
	proto/import/draft_internal.h \
	proto/import/entry.c \
	proto/import/equipment/equipment_file.c \
	proto/import/equipment/equipment_file.h \
	proto/import/equipment/gnpy_amplifiers.c \
	proto/import/equipment/gnpy_amplifiers.h \
	proto/import/equipment/gnpy_library.c \
	proto/import/equipment/gnpy_library.h \
	proto/import/equipment/gnpy_modes.c \
	proto/import/equipment/gnpy_modes.h \
	proto/import/equipment/gnpy_values.c \
	proto/import/equipment/gnpy_values.h \
	proto/import/field_names.c proto/import/field_names.h \
	proto/import/flags.c proto/import/flags.h \
	proto/import/formats/entities.c proto/import/formats/entities.h \
	proto/import/formats/flex_net_sim.c \
	proto/import/formats/gml.c \
	proto/import/formats/gnpy.c proto/import/formats/gnpy.h \
	proto/import/formats/gnpy_columns.c \
	proto/import/formats/gnpy_columns.h \
	proto/import/formats/gnpy_json.c \
	proto/import/formats/gnpy_optics.c proto/import/formats/gnpy_optics.h \
	proto/import/formats/gnpy_sheets.c proto/import/formats/gnpy_sheets.h \
	proto/import/formats/gnpy_sites.c proto/import/formats/gnpy_sites.h \
	proto/import/formats/graphml.c \
	proto/import/formats/json_text.h \
	proto/import/formats/net2plan.c \
	proto/import/formats/node_link.c \
	proto/import/formats/ofds.c \
	proto/import/formats/openroadm.c \
	proto/import/formats/openroadm_spectrum.c \
	proto/import/formats/openroadm_spectrum.h \
	proto/import/formats/readers.h \
	proto/import/formats/sndlib.c proto/import/formats/sndlib.h \
	proto/import/formats/sndlib_xml.c \
	proto/import/formats/xml.c proto/import/formats/xml.h \
	proto/import/formats/yang_json.c proto/import/formats/yang_json.h \
	proto/import/gnpy_tables.c proto/import/gnpy_tables.h \
	proto/import/great_circle.h \
	proto/import/grid.c proto/import/grid.h \
	proto/import/import.c proto/import/import.h \
	proto/import/input.c proto/import/input.h \
	proto/import/lengths.c \
	proto/import/number.c proto/import/number.h \
	proto/import/options.h \
	proto/import/pairing.c \
	proto/import/positions.c \
	proto/import/rules.h \
	proto/import/summary.c proto/import/summary.h \
	proto/import/table/columns.c proto/import/table/columns.h \
	proto/import/table/decimal.c proto/import/table/decimal.h \
	proto/import/table/evidence.c proto/import/table/evidence.h \
	proto/import/table/find_columns.c proto/import/table/find_columns.h \
	proto/import/table/guess.c proto/import/table/guess.h \
	proto/import/table/header.c proto/import/table/header.h \
	proto/import/table/reader.c proto/import/table/reader.h \
	proto/import/table/table.c proto/import/table/table.h \
	proto/import/table/tokenizer.c proto/import/table/tokenizer.h \
	proto/import/weights.c \
	proto/import/workbook/archive.c proto/import/workbook/archive.h \
	proto/import/workbook/choose.c proto/import/workbook/choose.h \
	proto/import/workbook/compound.c proto/import/workbook/compound.h \
	proto/import/workbook/reader.c proto/import/workbook/reader.h \
	proto/import/workbook/sheet.c proto/import/workbook/sheet.h \
	proto/import/workbook/workbook.c proto/import/workbook/workbook.h \
	proto/import/workbook/xls.c proto/import/workbook/xls.h \
	proto/import/workbook/xls_formulas.c \
	proto/import/workbook/xls_formulas.h \
	proto/import/workbook/xlsx.c proto/import/workbook/xlsx.h \
	proto/import/workbook/xlsx_tables.c \
	proto/import/workbook/xlsx_tables.h

EXTRA_PROGRAMS += \
	tests/fuzz/fuzz_demands \
	tests/fuzz/fuzz_flex_net_sim \
	tests/fuzz/fuzz_net2plan \
	tests/fuzz/fuzz_ofds \
	tests/fuzz/fuzz_openroadm \
	tests/fuzz/fuzz_xls \
	tests/fuzz/fuzz_xlsx \
	tests/fuzz/fuzz_gml \
	tests/fuzz/fuzz_gnpy \
	tests/fuzz/fuzz_network \
	tests/fuzz/fuzz_node_link \
	tests/fuzz/fuzz_sndlib \
	tests/fuzz/fuzz_table \
	tests/fuzz/fuzz_text \
	tests/fuzz/fuzz_xml
tests_fuzz_fuzz_demands_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_flex_net_sim_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_net2plan_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_ofds_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_openroadm_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_xls_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_xlsx_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_gml_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_gnpy_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_network_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_node_link_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_sndlib_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_table_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_text_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_xml_LDADD = $(IMPORT_LINK)
EXTRA_DIST += \
	tests/fuzz/corpus/demands \
	tests/fuzz/corpus/flex_net_sim \
	tests/fuzz/corpus/net2plan \
	tests/fuzz/corpus/ofds \
	tests/fuzz/corpus/openroadm \
	tests/fuzz/corpus/xls \
	tests/fuzz/corpus/xlsx \
	tests/fuzz/demand_fields.h \
	tests/fuzz/make_xlsx.h \
	tests/fuzz/corpus/gml \
	tests/fuzz/corpus/gnpy \
	tests/fuzz/corpus/network \
	tests/fuzz/corpus/node_link \
	tests/fuzz/corpus/sndlib \
	tests/fuzz/corpus/table \
	tests/fuzz/corpus/text \
	tests/fuzz/corpus/xml \
	tests/fuzz/network_check.h 

check_PROGRAMS += tests/unit/test_demands
TESTS += tests/unit/test_demands
tests_unit_test_demands_LDADD = $(IMPORT_LINK) $(CMOCKA_LIBS)

EXTRA_PROGRAMS += tests/bench/bench_import
EXTRA_DIST += tests/bench/make_xls.h
tests_bench_bench_import_LDADD = $(IMPORT_LINK)
