#include "tools/common/tls_error.h"

#include <openssl/err.h>
#include <string.h>

const char *
tls_last_failure(void)
{
    unsigned long code = ERR_get_error();
    ERR_clear_error();
    const char *reason = ERR_SYSTEM_ERROR(code) ? strerror(ERR_GET_REASON(code))
                                                : ERR_reason_error_string(code);
    return reason ? reason : "no cause given";
}
