" Highlighting for .ra files, in Neovim and Vim.
if exists('b:current_syntax')
  finish
endif
scriptencoding utf-8

syntax keyword raKeyword val def fun new
syntax keyword raConditional if else
syntax keyword raBoolean true false
syntax match raType /\<\u\k*/
syntax match raNumber /\<\d\+\>/
syntax match raOperator /:=\|[=-]>\|<:\|&&\|||\|[<>=!]=\|[-+*\/%!~<>⇒→]/

" These can also name values, so they count only where the grammar has them.
syntax match raKeyword /\<type\>\ze\s\+\K/
syntax match raKeyword /\<forall\>\ze\s*\k*\s*\[/
syntax match raKeyword /\<import\>\ze\s*"/
syntax match raKeyword /\%("\s*\)\@40<=\<as\>/
syntax match raKeyword /\<data\>\ze\s\+\%(match\s*{\)\@!\K/
syntax match raKeyword /\<and\>\ze\s\+\%(def\|data\)\>/
syntax match raConditional /\<match\>\ze\s*{/
syntax match raConditional /\<case\>\ze\%(\s\+\k\|\s*[-(].*[=-]>\)/
syntax match raRepeat /\<while\>\ze\s*(.*)\s*{/
syntax match raPath /"[^"]*"/
syntax match raPlacement /\%()\s*\)\@40<=\<\%(at\|scoped\)\>/

syntax match raQualifier /\^\s*\%({[^}]*}\|<>\|[*∅♦◆♢◇◊⋄⧫⬥⬩]\|'\?\k\+\%(\.\k\+\)\?\%(@\d\+\)\?\)/ contains=raFresh
syntax match raFresh /<>\|[♦◆♢◇◊⋄⧫⬥⬩]/ contained

syntax match raComment /\/\/.*/ contains=raExpectation,@Spell
syntax region raComment start=/\/\*/ end=/\*\// contains=@Spell
syntax match raExpectation /\/\/\~\s*\%(reaches\|type\|error\|value\|flags\)\>/ contained

highlight default link raKeyword Keyword
highlight default link raConditional Conditional
highlight default link raRepeat Repeat
highlight default link raBoolean Boolean
highlight default link raType Type
highlight default link raPath String
highlight default link raNumber Number
highlight default link raOperator Operator
highlight default link raPlacement StorageClass
highlight default link raQualifier Identifier
highlight default link raFresh Special
highlight default link raComment Comment
highlight default link raExpectation SpecialComment

let b:current_syntax = 'ra'
