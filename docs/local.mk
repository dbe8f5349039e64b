dist_doc_DATA += \
	docs/development.md
