dist_man_MANS += docs/man/lightpathd.8

EXTRA_DIST += README.md
dist_doc_DATA += docs/architecture.md docs/operating.md
dist_doc_DATA += docs/performance.md
dist_doc_DATA += docs/algorithms.md docs/thesis.md
dist_doc_DATA += docs/development.md
dist_doc_DATA += docs/formats.md docs/networks.md docs/signal.md
dist_doc_DATA += docs/install.md
dist_doc_DATA += docs/limits.md docs/monitoring.md docs/security.md
dist_doc_DATA += docs/protocol.md
dist_doc_DATA += docs/glossary.md docs/tutorial.md
dist_images_DATA += docs/images/architecture.svg

dist_pkgdata_DATA = proto/openrpc.json
