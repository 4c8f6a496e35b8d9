# shellcheck shell=bash
# Completes commands and flags from the program's own --help. Other words complete as file names.

_ultra() {
    local program=${1/#\~/$HOME} word=$2 previous=$3 help words=''
    help=$("$program" --help 2> /dev/null)
    if [[ $help == *$'\nCommands:\n'* ]]; then
        if ((COMP_CWORD == 1)); then
            words="$(sed -n 's/^  \([a-z][a-z-]*\) .*/\1/p' <<< "$help") --help --version"
        else
            help=$("$program" "${COMP_WORDS[1]}" --help 2> /dev/null)
        fi
    fi
    local takes_value=$'\n'"  $previous "
    if [[ $previous != = && $help != *"$takes_value"[![:space:]]* && ($word == -* || -z $word) ]]; then
        words+=" $(sed -n 's/^  \(--[a-z0-9-]*\) .*/\1/p' <<< "$help")"
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _ultra ultra-preprocessor ultra-query ultractl
