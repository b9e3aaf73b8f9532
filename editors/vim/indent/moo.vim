if exists('b:did_indent')
  finish
endif
let b:did_indent = 1

setlocal indentexpr=moomux#indent#of(v:lnum)
setlocal indentkeys=o,O,!^F,0=~else,0=~except,0=~finally
setlocal indentkeys+=0=~endif,0=~endfor,0=~endwhile,0=~endtry

let b:undo_indent = 'setlocal indentexpr< indentkeys<'
