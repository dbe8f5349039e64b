EXTRA_DIST += debian/README.Debian debian/changelog debian/control \
	debian/copyright debian/rules debian/source/format
