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
	proto/import/table.c proto/import/table.h \
	proto/import/table_reader.c \
	proto/import/vocabulary.c proto/import/vocabulary.h \
	proto/import/xml.c proto/import/xml.h
