" Vim's :Moo, which runs the commands that every front end has. Neovim's is in lua/moomux.

function! moomux#typed#command(arguments) abort
  let l:parts = matchlist(a:arguments, '^run\s\+\(\S\+\)\s\+\(.\+\)')
  if empty(l:parts)
    return moomux#command#say('usage: :Moo run WORLD COMMAND', 1)
  endif
  call s:run(l:parts[1], l:parts[2])
endfunction

function! s:run(world, line) abort
  let l:typed = {'world': a:world, 'line': a:line, 'prefix': ':Moo run ' . a:world . ' '}
  let l:reply = moomux#command#request({'command': l:typed})
  if !has_key(l:reply, 'response')
    return moomux#command#say(l:reply.message, 1)
  endif
  let l:outcome = filter(l:reply.response.outcome, 'v:val isnot v:null')
  let l:subject = get(l:outcome, 'subject', {})
  if has_key(l:subject, 'confirm')
    if confirm(l:subject.confirm.question, "&Yes\n&No", 2) == 1
      call s:run(a:world, l:subject.confirm.command)
    endif
    return
  endif
  " The draft of a daemon on another machine is not here to open.
  if has_key(l:subject, 'edit') && filereadable(l:subject.edit.path)
    execute (&modified ? 'split' : 'edit') fnameescape(l:subject.edit.path)
  endif
  redraw
  let l:lines = [l:outcome.title] + map(l:outcome.lines, 'v:val.text') + [get(l:outcome, 'message', '')]
  for l:line in filter(l:lines, '!empty(v:val)')
    echomsg l:line
  endfor
endfunction
