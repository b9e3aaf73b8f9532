" Vim sources this file inside an autocommand group of its own.
" vint: -ProhibitAutocmdWithNoGroup
autocmd BufNewFile,BufRead *.moo setfiletype moo
