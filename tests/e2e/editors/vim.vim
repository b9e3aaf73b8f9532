scriptencoding utf-8

function! s:save(third_line) abort
  call setline(3, a:third_line)
  write
  return map(getqflist(), '[v:val.bufnr, v:val.lnum, v:val.text]')
endfunction

function! s:group_of(text) abort
  call search('\V' . a:text, 'w')
  return synIDattr(synID(line('.'), col('.'), 1), 'name')
endfunction

try
  syntax on
  set modeline modelines=5
  call assert_match(':Moo run moo who \[WHO\] - ', execute('Moo run moo help'))
  call assert_match('Did you mean :Moo run moo page?', execute('Moo run moo pgae'))
  call assert_match('usage: ', execute('Moo edit moo'))
  Moo run moo edit open
  call assert_equal($DRAFT, expand('%:p'))
  call assert_equal(['moo', 8], [&filetype, &tabstop])
  call assert_equal([[bufnr('%'), 3, 'syntax error']], s:save('  oops é'))
  cfirst
  call assert_equal(3, line('.'))
  call assert_equal([], s:save('  return "é";'))

  let s:code = ['"Rubs.";', 'TRY', '  for x in [1..2]', '    if (x) y = "if"; endif', '    if (x.list)',
        \ '      $do:it(#-1, ["a" -> true]);', '    else', '      return;', '    endif', '  endfor',
        \ 'except (E_PERM)', '  return;', 'endtry']
  new scratch.moo
  execute 'normal! i' . join(map(copy(s:code), 'trim(v:val)'), "\r")
  call assert_equal(s:code, getline(1, '$'))
  call assert_equal(['mooComment', 'mooRepeat', 'mooProperty', 'mooObject', 'mooBoolean', 'mooErrorCode'],
        \ map(['Rubs', 'for', 'list', '#-1', 'true', 'E_PERM'], 's:group_of(v:val)'))
catch
  call add(v:errors, v:throwpoint . ': ' . v:exception)
endtry

call writefile(v:errors, '/dev/stderr', 'a')
execute empty(v:errors) ? 'qall!' : 'cquit!'
