libdaemon_a_SOURCES += \
	daemon/service/backup.c daemon/service/backup.h \
	daemon/service/config_source.c daemon/service/config_source.h \
	daemon/service/draining.c daemon/service/draining.h \
	daemon/service/lifecycle.c daemon/service/lifecycle.h \
	daemon/service/maintenance.c daemon/service/maintenance.h \
	daemon/service/network_file.c daemon/service/network_file.h \
	daemon/service/network_harm.c daemon/service/network_harm.h \
	daemon/service/network_update.c daemon/service/network_update.h \
	daemon/service/reload.c daemon/service/reload.h \
	daemon/service/reload_diff.c daemon/service/reload_diff.h \
	daemon/service/restoration.c daemon/service/restoration.h \
	daemon/service/restoration_plan.c daemon/service/restoration_plan.h \
	daemon/service/service.c daemon/service/service.h \
	daemon/service/stats.c daemon/service/stats.h
