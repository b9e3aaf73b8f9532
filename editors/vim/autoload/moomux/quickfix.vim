let s:title = 'moomux'

" Shows the server's answer to the draft that has just been written.
function! moomux#quickfix#written() abort
  let l:path = expand('<afile>:p')
  let l:command = g:moomux_command + ['edit', 'sync', l:path]
  silent let l:output = systemlist(join(map(l:command, 'shellescape(v:val)')))
  let l:failed = v:shell_error != 0
  let [l:errors, l:remarks] = [[], []]
  for l:line in l:output
    let l:found = matchlist(l:line, '^.\{-}\.\%(moo\|txt\):\(\d\+\): \(.*\)')
    if empty(l:found)
      call add(l:remarks, l:line)
    else
      call add(l:errors, {'filename': l:path, 'lnum': l:found[1], 'text': l:found[2], 'type': 'E'})
    endif
  endfor
  call s:fill(l:errors)
  redraw
  execute 'echohl' l:failed ? 'ErrorMsg' : 'None'
  echomsg empty(l:errors) ? join(l:remarks) : printf('Line %s: %s', l:errors[0].lnum, l:errors[0].text)
  echohl None
endfunction

" Replaces the last save's list, and leaves any other list alone.
function! s:fill(errors) abort
  let l:ours = getqflist({'title': 1}).title ==# s:title
  if l:ours || !empty(a:errors)
    call setqflist([], l:ours ? 'r' : ' ', {'title': s:title, 'items': a:errors})
    silent doautocmd <nomodeline> QuickFixCmdPost make
  endif
endfunction
