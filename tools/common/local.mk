libtools_a_SOURCES += \
	tools/common/errors.h \
	tools/common/options.c tools/common/options.h \
	tools/common/output.c tools/common/output.h \
	tools/common/progress.c tools/common/progress.h \
	tools/common/table.c tools/common/table.h \
	tools/common/terminal.c tools/common/terminal.h \
	tools/common/text_table.c tools/common/text_table.h \
	tools/common/tls_error.c tools/common/tls_error.h
