/* A reader for each foreign format.  Each fills a draft from 'text', which is
 * as text_load() leaves it, and which it may change. */
#ifndef PROTO_IMPORT_FORMATS_READERS_H
#define PROTO_IMPORT_FORMATS_READERS_H

#include "proto/import/draft.h"

typedef struct error *draft_reader(struct draft *, struct buffer *text);

draft_reader read_gnpy MUST_CHECK;
draft_reader read_node_link MUST_CHECK;
draft_reader read_gml MUST_CHECK;
draft_reader read_graphml MUST_CHECK;
draft_reader read_sndlib_xml MUST_CHECK;
draft_reader read_sndlib MUST_CHECK;
draft_reader read_openroadm MUST_CHECK;
draft_reader read_net2plan MUST_CHECK;
draft_reader read_ofds MUST_CHECK;
draft_reader read_flex_net_sim MUST_CHECK;
draft_reader read_link_table MUST_CHECK;
draft_reader read_node_table MUST_CHECK;

#endif
