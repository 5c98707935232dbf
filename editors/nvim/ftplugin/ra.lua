-- Attaches `infer lsp` to each .ra buffer. One server serves them all.
vim.bo.commentstring = '// %s'

local config = { name = 'infer', cmd = vim.g.infer_command or { 'infer', 'lsp' } }
if vim.fn.executable(config.cmd[1]) == 0 then
  vim.notify(config.cmd[1] .. ' is not on the PATH, so .ra files get only highlighting')
  return
end

if vim.lsp.start then
  vim.lsp.start(config)
else -- Neovim 0.7
  if not (vim.g.infer_client and vim.lsp.get_client_by_id(vim.g.infer_client)) then
    vim.g.infer_client = vim.lsp.start_client(config)
  end
  vim.lsp.buf_attach_client(0, vim.g.infer_client)
end
if type(vim.lsp.inlay_hint) == 'table' then -- from Neovim 0.10
  vim.lsp.inlay_hint.enable(true, { bufnr = 0 })
end

vim.keymap.set('n', 'K', vim.lsp.buf.hover, { buffer = true })
vim.keymap.set('n', 'gd', vim.lsp.buf.definition, { buffer = true })
vim.keymap.set('n', 'gra', vim.lsp.buf.code_action, { buffer = true })
