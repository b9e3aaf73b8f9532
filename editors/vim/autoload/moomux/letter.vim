" A letter cannot be taken back, so writing it only keeps it. It goes on the user's word.

" The letters to ask about, by buffer. Each has its `edit` and the `path` of its text.
let s:unsent = {}

augroup moomux_letter
  autocmd!
  autocmd QuitPre * if !&modified && len(win_findbuf(bufnr('%'))) == 1
        \ | call moomux#letter#ask(bufnr('%')) | endif
  autocmd BufDelete * call moomux#letter#ask(str2nr(expand('<abuf>')))
  autocmd VimLeavePre * if !v:dying | call map(keys(s:unsent), 'moomux#letter#ask(str2nr(v:val))') | endif
augroup END

" Notes that the letter in a buffer has been written to a path.
function! moomux#letter#kept(buffer, edit, path) abort
  if s:is_sent(a:buffer, readfile(a:path))
    silent! call remove(s:unsent, a:buffer)
    return s:drop_copy(a:buffer)
  endif
  let s:unsent[a:buffer] = {'edit': a:edit, 'path': a:path}
  call moomux#command#say(a:edit.name . ' kept; :MooSend sends it', 0)
endfunction

" Writes the letter in the current buffer and sends it, or uploads an edit that was held back.
function! moomux#letter#send() abort
  if &modified || exists('b:moomux_copy')
    write
  endif
  if !s:is_sent(bufnr('%'), getline(1, '$'))
    call s:send(bufnr('%'), get(b:, 'moomux_copy', expand('%:p')))
  endif
endfunction

" Whether these lines have gone out from this buffer, which the user is then told.
function! s:is_sent(buffer, lines) abort
  let l:is_sent = getbufvar(a:buffer, 'moomux_sent', []) ==# [a:lines]
  if l:is_sent
    call moomux#command#say('This letter has been sent already.', 0)
  endif
  return l:is_sent
endfunction

function! s:send(buffer, path) abort
  let l:lines = filereadable(a:path) ? readfile(a:path) : []
  let l:id = getbufvar(a:buffer, 'moomux_edit', 0)
  let l:edit = s:is_copy(a:buffer) ? moomux#command#edit(['put', l:id], l:lines)
        \ : moomux#command#edit(['send', l:id ? l:id : a:path])
  silent! call remove(s:unsent, a:buffer)
  if l:edit.letter && l:edit.state =~# '^\%(saved\|unknown\)$'
    call setbufvar(a:buffer, 'moomux_sent', [l:lines])
  endif
  if !empty(l:edit.state)
    call s:drop_copy(a:buffer)
  endif
  call moomux#command#report(l:edit)
endfunction

" Whether the text is kept in a file of Neovim's, as the daemon is on another machine.
function! s:is_copy(buffer) abort
  return !empty(getbufvar(a:buffer, 'moomux_copy'))
endfunction

function! s:drop_copy(buffer) abort
  if s:is_copy(a:buffer)
    call delete(getbufvar(a:buffer, 'moomux_copy'))
  endif
endfunction

" Asks once whether to send the letter in a buffer that is being closed.
function! moomux#letter#ask(buffer) abort
  if !has_key(s:unsent, a:buffer)
    return
  endif
  let l:letter = remove(s:unsent, a:buffer)
  " The moomux that started this editor asks when it exits.
  if $MOOMUX_ASKS_ABOUT ==# string(l:letter.edit.id)
    return
  endif
  " Another front end may have sent it meanwhile.
  if !s:is_copy(a:buffer) && moomux#command#edit(['sync', l:letter.path]).state !=# 'unsent'
    return
  endif
  if confirm('Send ' . l:letter.edit.name . '?', "&Yes\n&No", 2) == 1
    call s:send(a:buffer, l:letter.path)
  endif
endfunction
