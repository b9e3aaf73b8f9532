let s:title = 'moomux'

" Shows the server's answer to the draft that has just been written.
function! moomux#quickfix#written() abort
  let l:path = expand('<afile>:p')
  let l:edit = moomux#command#edit(['sync', l:path])
  if l:edit.letter && l:edit.state ==# 'unsent'
    return moomux#letter#kept(str2nr(expand('<abuf>')), l:edit, l:path)
  endif
  call s:fill(map(copy(l:edit.diagnostics),
        \ {_, found -> {'filename': l:path, 'lnum': found.line, 'text': found.message, 'type': 'E'}}))
  call moomux#command#report(l:edit)
endfunction

" Replaces the last save's list, and leaves any other list alone.
function! s:fill(errors) abort
  let l:ours = getqflist({'title': 1}).title ==# s:title
  if l:ours || !empty(a:errors)
    call setqflist([], l:ours ? 'r' : ' ', {'title': s:title, 'items': a:errors})
    silent doautocmd <nomodeline> QuickFixCmdPost make
  endif
endfunction
