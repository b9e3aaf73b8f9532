" Runs `moomux edit ARGUMENTS`, with any lines as its input. Returns the edit that it printed,
" or else an empty one whose message is the complaint.
function! moomux#command#edit(arguments, ...) abort
  let l:words = g:moomux_command + ['edit'] + a:arguments + ['--json']
  let l:command = join(map(l:words, 'shellescape(v:val)'))
  silent let l:output = a:0 ? systemlist(l:command, a:1 + ['']) : systemlist(l:command)
  let l:objects = filter(copy(l:output), 'v:val =~# ''^{''')
  let l:edit = empty(l:objects) ? {'message': join(l:output)} : json_decode(l:objects[0])
  call filter(l:edit, 'v:val isnot v:null')
  return extend(l:edit, {'state': '', 'letter': 0, 'diagnostics': []}, 'keep')
endfunction

function! moomux#command#say(text, failed) abort
  redraw
  execute 'echohl' a:failed ? 'ErrorMsg' : 'None'
  echomsg a:text
  echohl None
endfunction

" Says what came of an upload.
function! moomux#command#report(edit) abort
  if empty(a:edit.state)
    return moomux#command#say(a:edit.message, 1)
  elseif !empty(a:edit.diagnostics)
    let l:first = a:edit.diagnostics[0]
    return moomux#command#say(printf('Line %s: %s', l:first.line, l:first.message), 1)
  endif
  let l:text = a:edit.name . ' ' . a:edit.state . (has_key(a:edit, 'message') ? ': ' . a:edit.message : '')
  let l:hint = a:edit.state ==# 'unsent' ? ' (:MooSend sends it)' : ''
  call moomux#command#say(l:text . l:hint, a:edit.state =~# '^\%(failed\|unsent\)$')
endfunction
