if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

" A server keeps only comments that are string statements, and lists code indented by two.
setlocal commentstring=\"%s\"; comments= expandtab shiftwidth=2 softtabstop=2 formatoptions-=t

let b:match_ignorecase = 1
let b:match_words = '\<if\>:\<elseif\>:\<else\>:\<endif\>,\<for\>:\<endfor\>,\<while\>:\<endwhile\>'
let b:match_words .= ',\<fork\>:\<endfork\>,\<try\>:\<except\>:\<finally\>:\<endtry\>'

let b:undo_ftplugin = 'setlocal commentstring< comments< expandtab< shiftwidth< softtabstop<'
let b:undo_ftplugin .= ' formatoptions< | unlet! b:match_ignorecase b:match_words'
