libimport_a_SOURCES += \
	proto/import/build.c \
	proto/import/draft.c proto/import/draft.h \
	proto/import/entities.c proto/import/entities.h \
	proto/import/gml.c \
	proto/import/gnpy.c \
	proto/import/graphml.c \
	proto/import/import.c proto/import/import.h \
	proto/import/json_text.h \
	proto/import/layout.c proto/import/layout.h \
	proto/import/lengths.c \
	proto/import/node_link.c \
	proto/import/number.c proto/import/number.h \
	proto/import/options.c proto/import/options.h \
	proto/import/pairing.c \
	proto/import/positions.c \
	proto/import/readers.h \
	proto/import/rules.h \
	proto/import/sndlib.c \
	proto/import/sndlib_xml.c \
	proto/import/tabular.c proto/import/tabular.h \
	proto/import/table_reader.c \
	proto/import/vocabulary.c proto/import/vocabulary.h \
	proto/import/xml.c proto/import/xml.h

EXTRA_PROGRAMS += \
	tests/fuzz/fuzz_gml \
	tests/fuzz/fuzz_gnpy \
	tests/fuzz/fuzz_network \
	tests/fuzz/fuzz_node_link \
	tests/fuzz/fuzz_sndlib \
	tests/fuzz/fuzz_table \
	tests/fuzz/fuzz_text \
	tests/fuzz/fuzz_xml
tests_fuzz_fuzz_gml_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_gnpy_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_network_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_node_link_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_sndlib_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_table_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_text_LDADD = $(IMPORT_LINK)
tests_fuzz_fuzz_xml_LDADD = $(IMPORT_LINK)
EXTRA_DIST += \
	tests/fuzz/corpus/gml \
	tests/fuzz/corpus/gnpy \
	tests/fuzz/corpus/network \
	tests/fuzz/corpus/node_link \
	tests/fuzz/corpus/sndlib \
	tests/fuzz/corpus/table \
	tests/fuzz/corpus/text \
	tests/fuzz/corpus/xml \
	tests/fuzz/network_check.h 

EXTRA_PROGRAMS += tests/bench/bench_import
tests_bench_bench_import_LDADD = $(IMPORT_LINK)
