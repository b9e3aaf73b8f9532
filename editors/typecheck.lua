-- Checks the types of the Lua in this directory with the EmmyLua language server.
-- `check` runs it in Neovim.
local TIME_LIMIT = 120000
local WARNING = 2

local indexed = false
local client_id = vim.lsp.start_client({
  cmd = { "emmylua_ls" },
  root_dir = vim.fn.getcwd(),
  capabilities = {
    textDocument = { diagnostic = vim.empty_dict() },
    window = { workDoneProgress = true },
    workspace = { configuration = false },
  },
  handlers = {
    ["$/progress"] = function(_, progress)
      indexed = indexed or progress.value.kind == "end"
    end,
  },
})
local client = vim.lsp.get_client_by_id(client_id)
assert(vim.wait(TIME_LIMIT, function()
  return indexed
end))

local files, faults = vim.fn.glob("**/*.lua", false, true), 0
for _, file in ipairs(files) do
  local document = { textDocument = { uri = vim.uri_from_fname(vim.fn.fnamemodify(file, ":p")) } }
  for _, item in ipairs(client.request_sync("textDocument/diagnostic", document, TIME_LIMIT).result.items) do
    if item.severity <= WARNING then
      faults = faults + 1
      io.stdout:write(("%s:%d: %s\n"):format(file, item.range.start.line + 1, item.message))
    end
  end
end
io.stdout:write(("%d type faults in %d files\n"):format(faults, #files))
vim.cmd(faults == 0 and "quit" or "cquit")
