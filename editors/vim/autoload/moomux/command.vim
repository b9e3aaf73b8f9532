" Runs `moomux edit ARGUMENTS`, with any lines as its input. Returns the edit that it printed,
" or else an empty one whose message is the complaint.
function! moomux#command#edit(arguments, ...) abort
  let l:command = s:shell_command(['edit'] + a:arguments + ['--json'])
  silent let l:output = a:0 ? systemlist(l:command, a:1 + ['']) : systemlist(l:command)
  let l:objects = filter(copy(l:output), 'v:val =~# ''^{''')
  let l:edit = empty(l:objects) ? {'message': join(l:output)} : json_decode(l:objects[0])
  call filter(l:edit, 'v:val isnot v:null')
  return extend(l:edit, {'state': '', 'letter': 0, 'diagnostics': []}, 'keep')
endfunction

" Makes one request of the daemon. Returns the reply, with its `response`, or else a `message`.
function! moomux#command#request(request) abort
  silent let l:output = systemlist(s:shell_command(['rpc']), [json_encode({'request': a:request}), ''])
  let l:complaints = []
  for l:line in l:output
    let l:received = l:line =~# '^{' ? json_decode(l:line) : {}
    if has_key(l:received, 'reply')
      return l:received.reply
    elseif has_key(l:received, 'error')
      return l:received.error.error
    elseif empty(l:received)
      call add(l:complaints, l:line)
    endif
  endfor
  return {'message': empty(l:complaints) ? 'the daemon went away before it answered' : join(l:complaints)}
endfunction

function! s:shell_command(arguments) abort
  return join(map(g:moomux_command + a:arguments, 'shellescape(v:val)'))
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
