if exists('g:loaded_moomux')
  finish
endif
let g:loaded_moomux = 1

let g:moomux_command = get(g:, 'moomux_command', ['moomux'])
let s:drafts = '*/{moomux,state}/drafts/[0-9]*-*.{moo,txt}'
" What `moomux --via` gives an editor in place of a draft.
let s:copies = '*/{moomux,state}/remote-draft-*/[0-9]*-*.{moo,txt}'

augroup moomux
  autocmd!
  " A draft's text may be a stranger's.
  execute 'autocmd BufReadPre' s:drafts . ',' . s:copies 'setlocal nomodeline'
  execute 'autocmd BufWritePost' s:copies '++nested call moomux#quickfix#written()'
  if has('nvim-0.7')
    execute 'autocmd BufWritePost' s:drafts 'lua require("moomux.edits").written()'
    autocmd FileType moo if get(g:, 'moomux_lsp', 1) | call luaeval('require("moomux.lsp").attach()') | endif
  else
    execute 'autocmd BufWritePost' s:drafts '++nested call moomux#quickfix#written()'
  endif
augroup END

command! -bar MooSend call moomux#letter#send()

if has('nvim-0.7')
  command! -nargs=+ -complete=customlist,v:lua.require'moomux'.complete Moo lua require('moomux').run(<q-args>)
else
  command! -nargs=+ Moo call moomux#typed#command(<q-args>)
endif
