/* Character references, as in "Z&uuml;rich" and "Z&#252;rich". */
#ifndef PROTO_IMPORT_FORMATS_ENTITIES_H
#define PROTO_IMPORT_FORMATS_ENTITIES_H

#include "proto/util/buffer.h"

/* Replaces those in 'text', in place, and returns its new length.  Leaves
 * unknown ones and, if 'keep_xml', the ones that an XML parser knows. */
size_t entities_decode(char *text, bool keep_xml);

#endif
