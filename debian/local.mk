EXTRA_DIST += debian/README.Debian debian/changelog debian/control \
	debian/copyright debian/prerm debian/rules debian/source/format
