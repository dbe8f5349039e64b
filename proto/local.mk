include proto/util/local.mk
include proto/json/local.mk
include proto/network/local.mk
include proto/import/local.mk
include proto/rpc/local.mk
include proto/config/local.mk
include proto/server/local.mk
