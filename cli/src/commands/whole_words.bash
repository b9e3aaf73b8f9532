# bash ends a word at @, which is in the name of every conversation. This joins it up again.
_moomux_whole_words() {
    local typed=${COMP_LINE:0:COMP_POINT}
    local word=${typed##*[[:space:]]}
    if [[ $word != */@* ]]; then
        _clap_complete_moomux "$@"
        return
    fi
    local COMP_WORDS
    IFS=$' \t' read -ra COMP_WORDS <<<"$typed"
    local COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
    _clap_complete_moomux "$1" "$word" "$3"
    COMPREPLY=("${COMPREPLY[@]#"${word%"$2"}"}")
}
_moomux_spec=$(complete -p moomux)
eval "${_moomux_spec/_clap_complete_moomux/_moomux_whole_words}"
unset _moomux_spec
