nodist_systemdsystemunit_DATA = systemd/lightpathd.service \
	systemd/lightpathd.socket systemd/lightpathd-https.socket \
	systemd/lightpath-tapi.service
sysusersdir = $(prefix)/lib/sysusers.d
dist_sysusers_DATA = systemd/lightpathd.conf

EXTRA_DIST += systemd/lightpathd.service.in systemd/lightpathd.socket.in \
	systemd/lightpathd-https.socket.in systemd/lightpath-tapi.service.in
CLEANFILES += $(nodist_systemdsystemunit_DATA)

FILL_IN_PATHS = $(AM_V_GEN)$(MKDIR_P) $(@D) && sed \
	-e 's|@bindir[@]|$(bindir)|g' -e 's|@sbindir[@]|$(sbindir)|g' \
	-e 's|@sysconfdir[@]|$(sysconfdir)|g' \
	-e 's|@localstatedir[@]|$(localstatedir)|g' $(srcdir)/$@.in >$@

systemd/lightpathd.service: systemd/lightpathd.service.in Makefile
	$(FILL_IN_PATHS)
systemd/lightpathd.socket: systemd/lightpathd.socket.in Makefile
	$(FILL_IN_PATHS)
systemd/lightpathd-https.socket: systemd/lightpathd-https.socket.in Makefile
	$(FILL_IN_PATHS)
systemd/lightpath-tapi.service: systemd/lightpath-tapi.service.in Makefile
	$(FILL_IN_PATHS)
