-- Starts `moomux lsp` for buffers of MOO code.
local tell = require("moomux.process").tell

local M = {}

---@type integer?
local client = nil

---@param result { type: integer, message: string }
local function show_message(_, result)
  tell(result.message, result.type == 1)
  -- A push or a pull may have rewritten the file.
  vim.cmd("silent! checktime")
end

---@return integer?
local function start()
  local command = vim.list_extend(vim.g.moomux_command, { "lsp" })
  if vim.fn.executable(command[1]) == 0 then
    return nil
  end
  local config = {
    name = "moomux",
    cmd = command,
    -- edits.lua shows those, with or without the language server.
    init_options = { draftErrors = false },
    handlers = { ["window/showMessage"] = show_message },
    on_exit = function()
      client = nil
    end,
  }
  -- Neovim 0.7 has only the second, which later versions deprecate.
  return (vim.lsp.start or vim.lsp.start_client)(config)
end

--- For the current buffer.
function M.attach()
  client = client or start()
  if client and vim.fn.bufname() ~= "" then
    vim.lsp.buf_attach_client(0, client)
    vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
    vim.bo.tagfunc = "v:lua.vim.lsp.tagfunc"
    if vim.fn.maparg("K", "n") == "" then
      vim.keymap.set("n", "K", vim.lsp.buf.hover, { buffer = true })
    end
  end
end

---@param name string push, pull or index
---@return function
function M.action(name)
  return function()
    if not (client and vim.lsp.buf_is_attached(0, client)) then
      return tell("this buffer has no language server; it takes a pulled verb or a draft", true)
    end
    if name ~= "index" then
      vim.cmd("update")
    end
    local params = { command = "moomux." .. name, arguments = { vim.uri_from_bufnr(0) } }
    vim.lsp.buf_request(0, "workspace/executeCommand", params, function(fault)
      if fault then
        tell(fault.message, true)
      end
    end)
  end
end

return M
