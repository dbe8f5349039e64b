# Completion for lightpathctl(1).  The program itself knows its commands, their
# options, and the names in the network.
# shellcheck shell=bash

_lightpathctl() {
    # shellcheck disable=SC2034 # _init_completion sets them all.
    local cur prev words cword split
    _init_completion -s -n : || return

    local word typed=()
    for word in "${words[@]:1:cword}"; do
        word=${word/#\~\//$HOME/}
        typed+=("${word//[\\\"\']/}")
    done
    if [[ ${typed[-1]} == --*=* ]]; then
        word=${typed[-1]}
        typed[-1]=${word%%=*}
        typed+=("${word#*=}")
    fi

    # Names are other people's text, so they never pass through compgen -W,
    # which expands them.  As "filenames", readline quotes them.
    mapfile -t COMPREPLY < <("${1/#\~\//$HOME/}" --complete "${typed[@]}" \
        2>/dev/null)
    if ((${#COMPREPLY[@]})); then
        compopt -o filenames 2>/dev/null
        __ltrim_colon_completions "$cur"
    else
        _filedir
    fi
}

complete -F _lightpathctl lightpathctl
