let s:opener = '\c\<\%(if\|for\|while\|fork\|try\)\>'
let s:closer = '\c\<end\%(if\|for\|while\|fork\|try\)\>'
let s:middle = '\c\<\%(else\|elseif\|except\|finally\)\>'

" The line without its strings and comments, whose words are no keywords.
function! s:code(number) abort
  return substitute(getline(a:number), '"\%([^"\\]\|\\.\)*"\|/\*.\{-}\*/\|//.*', '', 'g')
endfunction

function! s:count(code, keyword) abort
  return len(split(' ' . a:code . ' ', a:keyword, 1)) - 1
endfunction

function! s:steps_back(code) abort
  return a:code =~# '^\s*\%(' . s:closer . '\|' . s:middle . '\)'
endfunction

function! moomux#indent#of(number) abort
  let l:previous = prevnonblank(a:number - 1)
  if l:previous == 0
    return 0
  endif
  let l:above = s:code(l:previous)
  let l:steps = s:count(l:above, s:opener) - s:count(l:above, s:closer) + s:steps_back(l:above)
  let l:steps -= s:steps_back(s:code(a:number))
  return max([0, indent(l:previous) + l:steps * shiftwidth()])
endfunction
