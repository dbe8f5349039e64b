dist_doc_DATA += \
	docs/development.md

dist_pkgdata_DATA = proto/openrpc.json
