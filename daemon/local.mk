libdaemon_a_SOURCES += \
	daemon/backup.c daemon/backup.h \
	daemon/booking_json.c daemon/booking_json.h \
	daemon/call.c daemon/call.h \
	daemon/changes.c daemon/changes.h \
	daemon/gate.c daemon/gate.h \
	daemon/history.c daemon/history.h \
	daemon/journal.c daemon/journal.h \
	daemon/ledger.c daemon/ledger.h \
	daemon/lightpath.c daemon/lightpath.h \
	daemon/mailbox.c daemon/mailbox.h \
	daemon/methods/common.c daemon/methods/common.h \
	daemon/methods/compute.c \
	daemon/methods/daemon.c \
	daemon/methods/handlers.c daemon/methods/handlers.h \
	daemon/methods/lightpaths.c \
	daemon/methods/links.c \
	daemon/methods/modify.c \
	daemon/methods/reserve.c \
	daemon/plan.c daemon/plan.h \
	daemon/record.c daemon/record.h \
	daemon/reload.c daemon/reload.h \
	daemon/replay.c daemon/replay.h \
	daemon/restoration.c daemon/restoration.h \
	daemon/restore_offline.c \
	daemon/rewire.c daemon/rewire.h \
	daemon/serve.c daemon/serve.h \
	daemon/service.c daemon/service.h \
	daemon/session.c daemon/session.h \
	daemon/site.c daemon/site.h \
	daemon/stats.c daemon/stats.h \
	daemon/step.c daemon/step.h \
	daemon/terms.c daemon/terms.h \
	daemon/thread.c daemon/thread.h \
	daemon/upkeep.c daemon/upkeep.h \
	daemon/workers.c daemon/workers.h

sbin_PROGRAMS += lightpathd
lightpathd_SOURCES = daemon/main.c
lightpathd_LDADD = $(DAEMON_LINK)
