/* The shell's completion, worked out from the same tables as the parser, and
 * with the names of nodes, links and lightpaths from the daemon. */
#ifndef TOOLS_CTL_COMPLETE_H
#define TOOLS_CTL_COMPLETE_H

/* Prints, one to a line, what the last of the words could become.  Prints
 * nothing where a file's name may stand. */
void complete_print(int n_words, char *const *words);

#endif
