libdaemon_a_SOURCES += \
	daemon/state/event_history.c daemon/state/event_history.h \
	daemon/state/diversity_report.c daemon/state/diversity_report.h \
	daemon/state/journal.c daemon/state/journal.h \
	daemon/state/ledger.c daemon/state/ledger.h \
	daemon/state/lightpath.c daemon/state/lightpath.h \
	daemon/state/lightpath_data.c daemon/state/lightpath_data.h \
	daemon/state/lightpath_json.c daemon/state/lightpath_json.h \
	daemon/state/lightpath_parse.c daemon/state/lightpath_parse.h \
	daemon/state/replay.c daemon/state/replay.h \
	daemon/state/states.c daemon/state/states.h \
	daemon/state/stored_request.c daemon/state/stored_request.h
