" MOO as LambdaMOO, ToastStunt and mooR accept it. Vim's own file predates maps and booleans.
if exists('b:current_syntax')
  finish
endif

syntax case ignore

syntax keyword mooConditional if elseif else endif
syntax keyword mooRepeat for endfor while endwhile in
syntax keyword mooStatement return break continue fork endfork
syntax keyword mooException try except finally endtry any
syntax keyword mooVariable this player caller verb args argstr dobj dobjstr prepstr iobj iobjstr
syntax keyword mooType int num float str obj err list map bool waif anon
syntax keyword mooBoolean true false

syntax match mooOperator '[-+*/%^=!<>&|?~@`'']\|\.\.'
syntax match mooFunction '\<\h\w*\ze('
syntax match mooErrorCode '\<E_\a\+\>'
syntax match mooNumber '\<\d\+\%(\.\d\+\)\=\%(e[-+]\=\d\+\)\=\>'
syntax match mooObject '#-\=\d\+\>\|\$\h\w*'
" Taken whole, so that `thing.list` and `thing:verb()` hold no keyword.
syntax match mooProperty '\.\@1<!\.\h\w*'
syntax match mooVerb ':\h\w*'

syntax match mooEscape '\\.' contained
syntax region mooString start='"' skip='\\.' end='"\|$' contains=mooEscape
syntax keyword mooTodo TODO FIXME XXX contained
syntax match mooComment '^\s*"\%([^"\\]\|\\.\)*";\s*$' contains=mooTodo,@Spell
syntax match mooComment '//.*' contains=mooTodo,@Spell
syntax region mooComment start='/\*' end='\*/' contains=mooTodo,@Spell

highlight default link mooBoolean Boolean
highlight default link mooComment Comment
highlight default link mooConditional Conditional
highlight default link mooErrorCode Constant
highlight default link mooEscape SpecialChar
highlight default link mooException Exception
highlight default link mooFunction Function
highlight default link mooNumber Number
highlight default link mooObject Constant
highlight default link mooOperator Operator
highlight default link mooRepeat Repeat
highlight default link mooStatement Statement
highlight default link mooString String
highlight default link mooTodo Todo
highlight default link mooType Type
highlight default link mooVariable Identifier
highlight default link mooVerb Function

let b:current_syntax = 'moo'
