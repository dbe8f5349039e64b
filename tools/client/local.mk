libtools_a_SOURCES += \
	tools/client/client.c tools/client/client.h \
	tools/client/connection.c tools/client/connection.h \
	tools/client/password.c tools/client/password.h \
	tools/client/rpc.c tools/client/rpc.h \
	tools/client/site.c tools/client/site.h
