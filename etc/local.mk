networksdir = $(pkgdatadir)/networks
dist_networks_DATA = \
	etc/networks/europe-flex.json \
	etc/networks/europe.json \
	etc/networks/example.json \
	etc/networks/grid.json

equipmentdir = $(pkgdatadir)/equipment
dist_equipment_DATA = etc/equipment/generic.json
