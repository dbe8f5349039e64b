networksdir = $(pkgdatadir)/networks
dist_networks_DATA = \
	etc/networks/europe.json \
	etc/networks/example.json \
	etc/networks/grid.json
