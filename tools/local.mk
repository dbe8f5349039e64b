include tools/common/local.mk
include tools/client/local.mk
include tools/ctl/local.mk
include tools/sim/local.mk
include tools/tapi/local.mk
