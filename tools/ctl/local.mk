bin_PROGRAMS += lightpathctl
lightpathctl_SOURCES = \
	tools/ctl/assets.c tools/ctl/assets.h \
	tools/ctl/command.c tools/ctl/command.h \
	tools/ctl/commands/backup.c \
	tools/ctl/commands/cert.c \
	tools/ctl/commands/convert.c \
	tools/ctl/commands/daemon.c \
	tools/ctl/commands/init.c \
	tools/ctl/commands/lightpath.c \
	tools/ctl/commands/link.c \
	tools/ctl/commands/lp.c \
	tools/ctl/commands/map.c \
	tools/ctl/commands/node.c \
	tools/ctl/commands/password.c \
	tools/ctl/commands/plan.c \
	tools/ctl/commands/reserve_all.c \
	tools/ctl/commands/restore.c \
	tools/ctl/commands/risks.c \
	tools/ctl/commands/watch.c \
	tools/ctl/complete.c tools/ctl/complete.h \
	tools/ctl/files.c tools/ctl/files.h \
	tools/ctl/help.c tools/ctl/help.h \
	tools/ctl/interrupt.c tools/ctl/interrupt.h \
	tools/ctl/invocation.c tools/ctl/invocation.h \
	tools/ctl/keys.c tools/ctl/keys.h \
	tools/ctl/live_state.c tools/ctl/live_state.h \
	tools/ctl/main.c \
	tools/ctl/map/feed.c tools/ctl/map/feed.h \
	tools/ctl/map/job.c tools/ctl/map/job.h \
	tools/ctl/pki.c tools/ctl/pki.h \
	tools/ctl/plan/matrix.c tools/ctl/plan/matrix.h \
	tools/ctl/plan/report.c tools/ctl/plan/report.h \
	tools/ctl/print/lightpath.c \
	tools/ctl/print/lightpath_table.c \
	tools/ctl/print/link.c \
	tools/ctl/print/listing.h \
	tools/ctl/print/node.c \
	tools/ctl/print/print.c tools/ctl/print/print.h \
	tools/ctl/print/text.c \
	tools/ctl/run_method.c tools/ctl/run_method.h
nodist_lightpathctl_SOURCES = tools/ctl/embedded.c
lightpathctl_LDADD = libtools.a $(IMPORT_LINK) $(TLS_LINK) $(CRYPT_LIBS)

ctl_assets = \
	etc/lightpathd.conf \
	tools/ctl/map/camera.js \
	tools/ctl/map/details.js \
	tools/ctl/map/dom.js \
	tools/ctl/map/drawing.js \
	tools/ctl/map/feed.js \
	tools/ctl/map/icon.svg \
	tools/ctl/map/index.html \
	tools/ctl/map/layout.js \
	tools/ctl/map/list.js \
	tools/ctl/map/main.js \
	tools/ctl/map/model.js \
	tools/ctl/map/network.js \
	tools/ctl/map/preview.js \
	tools/ctl/map/signal.js \
	tools/ctl/map/spectrum.js \
	tools/ctl/map/state.js \
	tools/ctl/map/stress.js \
	tools/ctl/map/style.css \
	tools/ctl/map/theme.js

tools/ctl/embedded.c: tools/ctl/embed.sh $(ctl_assets)
	$(AM_V_GEN)$(MKDIR_P) tools/ctl \
	&& $(SHELL) $(srcdir)/tools/ctl/embed.sh $(srcdir) $(ctl_assets) > $@.new \
	&& mv $@.new $@
CLEANFILES += tools/ctl/embedded.c
EXTRA_DIST += tools/ctl/embed.sh $(ctl_assets)
dist_doc_DATA += etc/lightpathd.conf

# bash-completion finds a command's file by its name.
completiondir = $(datadir)/bash-completion/completions
completion_DATA = tools/ctl/lightpathctl
tools/ctl/lightpathctl: tools/ctl/completion.bash
	$(AM_V_GEN)$(MKDIR_P) tools/ctl && cp $(srcdir)/tools/ctl/completion.bash $@
CLEANFILES += tools/ctl/lightpathctl
EXTRA_DIST += tools/ctl/completion.bash

dist_man_MANS += docs/man/lightpathctl.1 docs/man/lightpathd.conf.5
dist_doc_DATA += docs/map.md
imagesdir = $(docdir)/images
dist_images_DATA = docs/images/map.png
