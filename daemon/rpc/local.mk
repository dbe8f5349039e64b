libdaemon_a_SOURCES += \
	daemon/rpc/call.c daemon/rpc/call.h \
	daemon/rpc/methods/common.c daemon/rpc/methods/common.h \
	daemon/rpc/methods/compute.c \
	daemon/rpc/methods/daemon.c \
	daemon/rpc/methods/handlers.c daemon/rpc/methods/handlers.h \
	daemon/rpc/methods/lightpaths.c \
	daemon/rpc/methods/link_selector.c daemon/rpc/methods/link_selector.h \
	daemon/rpc/methods/links.c \
	daemon/rpc/methods/modify.c \
	daemon/rpc/methods/nodes.c \
	daemon/rpc/methods/reserve.c \
	daemon/rpc/session.c daemon/rpc/session.h \
	daemon/rpc/starvation_guard.c daemon/rpc/starvation_guard.h
