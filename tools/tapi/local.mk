noinst_LIBRARIES += libtapi.a
libtapi_a_SOURCES = \
	tools/tapi/capacity.c tools/tapi/capacity.h \
	tools/tapi/channel.c tools/tapi/channel.h \
	tools/tapi/credentials.c tools/tapi/credentials.h \
	tools/tapi/delegates.c tools/tapi/delegates.h \
	tools/tapi/http.c tools/tapi/http.h \
	tools/tapi/input.c tools/tapi/input.h \
	tools/tapi/leader_search.c tools/tapi/leader_search.h \
	tools/tapi/login.c tools/tapi/login.h \
	tools/tapi/member.c tools/tapi/member.h \
	tools/tapi/mirror.c tools/tapi/mirror.h \
	tools/tapi/output.c tools/tapi/output.h \
	tools/tapi/reading.c tools/tapi/reading.h \
	tools/tapi/reply.c tools/tapi/reply.h \
	tools/tapi/resource.c tools/tapi/resource.h \
	tools/tapi/restconf.c tools/tapi/restconf.h \
	tools/tapi/service.c tools/tapi/service.h \
	tools/tapi/settings.c tools/tapi/settings.h \
	tools/tapi/spectrum.c tools/tapi/spectrum.h \
	tools/tapi/state.c tools/tapi/state.h \
	tools/tapi/uuids.c tools/tapi/uuids.h \
	tools/tapi/view.c tools/tapi/view.h \
	tools/tapi/view_services.c \
	tools/tapi/view_sips.c \
	tools/tapi/view_topology.c
TAPI_LINK = libtapi.a libtools.a $(PROTO_LINK) $(TLS_LINK) $(SYSTEMD_LIBS) \
	$(CRYPT_LIBS)

sbin_PROGRAMS += lightpath-tapi
lightpath_tapi_SOURCES = tools/tapi/main.c
lightpath_tapi_LDADD = $(TAPI_LINK)

EXTRA_PROGRAMS += tests/fuzz/fuzz_tapi
tests_fuzz_fuzz_tapi_LDADD = $(TAPI_LINK)
EXTRA_DIST += tests/fuzz/corpus/tapi tests/fuzz/tapi.dict \
	tests/bench/bench_tapi.py

dist_man_MANS += docs/man/lightpath-tapi.8
dist_doc_DATA += docs/tapi.md
