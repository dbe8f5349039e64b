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

    # Names are other people's text.  compgen -W would expand them, and readline
    # does not quote every $ and `, so they are quoted here.
    COMPREPLY=()
    while IFS= read -r word; do
        if [[ $cur != [\"\']* ]]; then
            printf -v word %q "$word"
            COMPREPLY+=("$word")
        elif [[ $word != *[\"\'\\\$\`!]* ]]; then
            COMPREPLY+=("$word")
        fi
    done < <("${1/#\~\//$HOME/}" --complete "${typed[@]}" 2>/dev/null)

    if ((${#COMPREPLY[@]})); then
        __ltrim_colon_completions "$cur"
    else
        _filedir
    fi
}

complete -F _lightpathctl lightpathctl
