libimport_a_SOURCES += \
	proto/import/import.c proto/import/import.h
