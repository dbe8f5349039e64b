libtools_a_SOURCES += \
	tools/common/options.c tools/common/options.h \
	tools/common/terminal.c tools/common/terminal.h \
	tools/common/text_table.c tools/common/text_table.h
