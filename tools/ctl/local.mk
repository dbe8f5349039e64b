bin_PROGRAMS += lightpathctl
lightpathctl_SOURCES = \
	tools/ctl/assets.c tools/ctl/assets.h \
	tools/ctl/cmd_cert.c \
	tools/ctl/cmd_convert.c \
	tools/ctl/cmd_init.c \
	tools/ctl/command.c tools/ctl/command.h \
	tools/ctl/files.c tools/ctl/files.h \
	tools/ctl/help.c tools/ctl/help.h \
	tools/ctl/invocation.c tools/ctl/invocation.h \
	tools/ctl/keys.c tools/ctl/keys.h \
	tools/ctl/main.c \
	tools/ctl/pki.c tools/ctl/pki.h \
	tools/ctl/site.c tools/ctl/site.h \
	tools/ctl/terminal.c tools/ctl/terminal.h
nodist_lightpathctl_SOURCES = tools/ctl/embedded.c
lightpathctl_LDADD = $(IMPORT_LINK) $(TLS_LINK)

ctl_assets = etc/lightpathd.conf

tools/ctl/embedded.c: tools/ctl/embed.sh $(ctl_assets)
	$(AM_V_GEN)$(MKDIR_P) tools/ctl \
	&& $(SHELL) $(srcdir)/tools/ctl/embed.sh $(srcdir) $(ctl_assets) > $@.new \
	&& mv $@.new $@
CLEANFILES += tools/ctl/embedded.c
EXTRA_DIST += tools/ctl/embed.sh $(ctl_assets)
dist_doc_DATA += etc/lightpathd.conf
