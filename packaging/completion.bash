# Bash completion for krytherm, from its own help.
_krytherm() {
    local word=${COMP_WORDS[COMP_CWORD]} names
    if ((COMP_CWORD == 1)); then
        names="--help --version $("$1" --help | sed -n 's/^  \([a-z]*\) .*/\1/p')"
    elif [[ $word == -* ]]; then
        names=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n 's/^  \(--[a-z-]*\).*/\1/p')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$names" -- "$word")
}
complete -o default -F _krytherm krytherm
