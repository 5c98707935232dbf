autocmd BufRead,BufNewFile *.ra set filetype=ra
