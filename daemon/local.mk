libdaemon_a_SOURCES += \
	daemon/restore_offline.c \
	daemon/serve.c daemon/serve.h

sbin_PROGRAMS += lightpathd
lightpathd_SOURCES = daemon/main.c
lightpathd_LDADD = $(DAEMON_LINK)

include daemon/store/local.mk
include daemon/state/local.mk
include daemon/compute/local.mk
include daemon/service/local.mk
include daemon/rpc/local.mk
include daemon/net/local.mk
