-- Tries this plugin and the server in a real Neovim. With `infer` on the PATH, from the repository:
--
--   nvim --headless --clean -n --cmd 'set rtp^=editors/nvim' -c 'luafile editors/nvim/check.lua'

local function expect(what, found, expected)
  assert(vim.deep_equal(found, expected), what .. ': found ' .. vim.inspect(found))
  io.stdout:write('ok  ' .. what .. '\n')
end

local function await(condition)
  assert(vim.wait(20000, condition, 10), 'the server did not answer')
end

local function await_errors(count)
  await(function() return #vim.diagnostic.get(0) == count end)
end

--- Puts the cursor on the last `text` in line `row`.
local function point(row, text)
  local column = vim.fn.strridx(vim.fn.getline(row), text)
  vim.api.nvim_win_set_cursor(0, { row, column })
  return column
end

local function group(row, text)
  return vim.fn.synIDattr(vim.fn.synID(row, point(row, text) + 1, true), 'name')
end

--- Takes the code action whose title has `title` in it.
local function act(title)
  local before = vim.b.changedtick
  vim.ui.select = function(items, options, choose)
    local is_meant = function(item) return options.format_item(item):find(title, 1, true) end
    choose(vim.tbl_filter(is_meant, items)[1])
  end
  vim.lsp.buf.code_action()
  await(function() return vim.b.changedtick > before end)
end

local function check()
  local file = vim.fn.tempname() .. '.ra'
  vim.fn.writefile({
    'val 𝑥, größe = new Ref(1) scoped //~ reaches 𝑥',
    'val f: (() => Int)^{♦, 𝑥} = () => !𝑥 + !größe',
    'val same = größe',
  }, file)
  vim.cmd('edit ' .. file)
  local groups = { group(1, 'val'), group(1, 'scoped'), group(1, '//~'), group(2, '^'), group(2, '♦') }
  expect('highlighting', groups, { 'raKeyword', 'raPlacement', 'raExpectation', 'raQualifier', 'raFresh' })

  await_errors(1)
  local found = vim.diagnostic.get(0)[1]
  expect('diagnostic', { found.code, found.lnum, found.col }, { 'qualifier', 1, point(2, 'größe') })
  act('widen')
  await_errors(0)
  expect('quick fix', vim.fn.getline(2), 'val f: (() => Int)^{♦, 𝑥, größe} = () => !𝑥 + !größe')

  point(2, 'größe}')
  vim.lsp.buf.definition()
  await(function() return vim.fn.line('.') == 1 end)
  expect('definition', vim.fn.expand('<cword>'), 'größe')

  if type(vim.lsp.inlay_hint) == 'table' then
    local function hint()
      local hints = vim.lsp.inlay_hint.get({ bufnr = 0 })
      local on_line = vim.tbl_filter(function(it) return it.inlay_hint.position.line == 2 end, hints)
      return on_line[1] and on_line[1].inlay_hint.label
    end
    await(hint)
    expect('inlay hint', hint(), ': Ref[Int]^größe')
  end

  point(3, 'same')
  act('here')
  expect('annotation', vim.fn.getline(3), 'val same: Ref[Int]^größe = größe')

  point(1, '𝑥,')
  vim.lsp.buf.rename('first')
  await(function() return vim.fn.getline(1):find('first') ~= nil end)
  expect('rename', vim.fn.getline(2), 'val f: (() => Int)^{♦, first, größe} = () => !first + !größe')

  point(3, 'same')
  vim.lsp.buf.hover()
  await(function() return #vim.api.nvim_list_wins() == 2 end)
  local popup = vim.api.nvim_win_get_buf(vim.api.nvim_list_wins()[2])
  local lines = vim.api.nvim_buf_get_lines(popup, 0, -1, false)
  expect('hover', vim.tbl_contains(lines, 'roots: größe'), true)
end

local ok, why = pcall(check)
if not ok then
  io.stderr:write(tostring(why) .. '\n')
end
vim.cmd(ok and 'qall!' or 'cquit')
