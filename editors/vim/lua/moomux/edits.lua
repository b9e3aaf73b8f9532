-- Edits as buffers, and the server's answers as diagnostics.
local rpc = require("moomux.rpc")
local tell = require("moomux.process").tell

local M = {}

---@class moomux.Edit
---@field id integer
---@field world string
---@field name string
---@field type string
---@field path string
---@field state string
---@field message string?
---@field diagnostics { line: integer, message: string }[]
---@field upload string?
---@field version integer
---@field letter boolean?
---@field claimed boolean?

local namespace = vim.api.nvim_create_namespace("moomux")

---@param path string
---@return integer?
local function id_in(path)
  local digits = path:match("/drafts/(%d+)%-[^/]*$")
  return digits and math.floor(tonumber(digits) or 0)
end

---@param id integer
---@return integer?
local function buffer_of(id)
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) and vim.b[buffer].moomux_edit == id then
      return buffer
    end
  end
  return nil
end

---@param edit moomux.Edit
function M.show_diagnostics(edit)
  local buffer = buffer_of(edit.id)
  if not buffer then
    return
  end
  local last = vim.api.nvim_buf_line_count(buffer)
  local diagnostics = {}
  for index, found in ipairs(edit.diagnostics) do
    -- A missing `endif` is reported on the line after the last.
    local line = math.max(1, math.min(found.line, last))
    diagnostics[index] = { lnum = line - 1, col = 0, message = found.message, source = edit.world }
  end
  vim.diagnostic.set(namespace, buffer, diagnostics)
end

---@param response { edit: moomux.Edit }
local function report(response)
  local edit = response.edit
  M.show_diagnostics(edit)
  local first = edit.diagnostics[1]
  local detail = first and ("line %d: %s"):format(first.line, first.message) or edit.message
  local hint = edit.state == "unsent" and " (:Moo upload sends it)" or ""
  local summary = ("%s %s%s%s"):format(edit.name, edit.state, detail and ": " .. detail or "", hint)
  tell(summary, edit.state == "failed" or edit.state == "unsent")
end

---@param id integer?
---@return boolean
local function is_letter(id)
  local found = false
  rpc.call_and_wait("edits", function(response)
    for _, edit in ipairs(response.edits) do
      found = found or (edit.id == id and edit.letter == true)
    end
  end)
  return found
end

--- After a draft file has been written.
function M.written()
  local path = vim.fn.expand("<afile>:p")
  local id = id_in(path)
  vim.b[vim.fn.bufadd(path)].moomux_edit = id
  if path:match("%.txt$") and is_letter(id) then
    -- This waits, so that the letter is known to be unsent by the end of a `:wq`.
    vim.fn["moomux#quickfix#written"]()
  else
    rpc.call({ sync_edit = { id = id } }, report)
  end
end

---@param buffer integer
---@param id integer
local function fill(buffer, id)
  ---@param lines string[]
  local function put(lines)
    vim.api.nvim_buf_set_lines(buffer, 0, -1, false, lines)
    vim.bo[buffer].modified = false
  end
  local copy = vim.b[buffer].moomux_copy
  if copy and vim.fn.filereadable(copy) == 1 then
    return put(vim.fn.readfile(copy))
  end
  rpc.call_and_wait({ edit_text = { id = id } }, function(response)
    put(vim.split(response.text:gsub("\n$", ""), "\n", { plain = true }))
  end)
end

--- Where a letter from another machine is kept until it is sent: uploading it would send it.
---@param edit moomux.Edit
---@return string
local function copy_of(edit)
  local folder = vim.fn.stdpath("data") .. "/moomux-letters"
  vim.fn.mkdir(folder, "p", tonumber("700", 8))
  return ("%s/%s-%s"):format(folder, edit.world:gsub("[^%w]", "_"), vim.fn.fnamemodify(edit.path, ":t"))
end

--- Fills a buffer for a draft that lies on another machine. Writing it uploads it,
--- unless it is a letter.
---@param buffer integer
---@param edit moomux.Edit
local function fetch(buffer, edit)
  local options = vim.bo[buffer]
  local copy = edit.letter and copy_of(edit) or nil
  vim.b[buffer].moomux_copy = copy
  fill(buffer, edit.id)
  if options.buftype == "acwrite" then
    return
  end
  options.buftype = "acwrite"
  options.filetype = edit.type == "moo-code" and "moo" or "text"
  vim.api.nvim_create_autocmd("BufReadCmd", {
    buffer = buffer,
    callback = function()
      fill(buffer, edit.id)
      -- Reading drops the highlighting.
      options.syntax = options.filetype
    end,
  })
  vim.api.nvim_create_autocmd("BufWriteCmd", {
    buffer = buffer,
    callback = function()
      local lines = vim.api.nvim_buf_get_lines(buffer, 0, -1, false)
      if copy then
        vim.fn.writefile(lines, copy)
        options.modified = false
        vim.fn["moomux#letter#kept"](buffer, { id = edit.id, name = edit.name }, copy)
        return
      end
      local text = table.concat(lines, "\n") .. "\n"
      rpc.call_and_wait({ put_edit = { id = edit.id, text = text } }, function(response)
        options.modified = false
        report(response)
      end)
    end,
  })
end

---@param buffer integer
---@param focus boolean
local function show(buffer, focus)
  local window = vim.fn.bufwinid(buffer)
  if window == -1 then
    vim.api.nvim_win_call(0, function()
      vim.cmd("sbuffer " .. buffer)
    end)
    window = vim.fn.bufwinid(buffer)
  end
  local function enter()
    vim.fn.win_gotoid(window)
  end
  if focus and vim.fn.mode() == "i" then
    -- A prompt left in Insert mode resumes it later, and would send a `:q` to the MOO.
    vim.api.nvim_create_autocmd("InsertLeave", { once = true, callback = vim.schedule_wrap(enter) })
    vim.cmd("stopinsert")
  elseif focus then
    enter()
  end
end

---@param edit moomux.Edit
---@param unasked? boolean then it does not interrupt typing, which would run on into the verb
function M.open(edit, unasked)
  local is_local = vim.fn.filereadable(edit.path) == 1
  local buffer = vim.fn.bufadd((is_local and "" or "moomux://") .. edit.path)
  vim.b[buffer].moomux_edit = edit.id
  if edit.state == "open" then
    -- The server has sent the text afresh, so this is another letter.
    vim.b[buffer].moomux_sent = {}
  end
  vim.bo[buffer].buflisted = true
  vim.fn.bufload(buffer)
  vim.bo[buffer].modeline = false
  if is_local then
    vim.cmd("checktime " .. buffer)
  elseif not vim.bo[buffer].modified then
    fetch(buffer, edit)
  end
  show(buffer, not unasked or vim.fn.mode() == "n")
  M.show_diagnostics(edit)
  if edit.upload then
    tell((edit.letter and ":MooSend" or "saving this") .. " sends `" .. edit.upload .. "`")
  end
end

---@return integer
local function current_id()
  local id = vim.b.moomux_edit or id_in(vim.api.nvim_buf_get_name(0))
  if not id then
    error("this buffer is no edit", 0)
  end
  return id
end

function M.upload()
  local id = current_id()
  if is_letter(id) then
    vim.fn["moomux#letter#send"]()
  else
    rpc.call({ send_edit = { id = id } }, report)
  end
end

function M.close()
  local id, buffer = current_id(), vim.api.nvim_get_current_buf()
  if vim.bo.modified then
    error("this edit has changes; :w saves them and :edit! drops them", 0)
  end
  vim.fn["moomux#letter#ask"](buffer)
  rpc.call({ close_edit = { id = id } }, function()
    pcall(vim.api.nvim_buf_delete, buffer, {})
  end)
end

--- Lets the user pick one of the open edits.
function M.choose()
  rpc.call("edits", function(response)
    if #response.edits == 0 then
      return tell("no edit is open")
    end
    ---@param edit moomux.Edit
    local function describe(edit)
      return ("%s: %s (%s)"):format(edit.world, edit.name, edit.state)
    end
    vim.ui.select(response.edits, { prompt = "Edit", format_item = describe }, function(edit)
      if edit then
        M.open(edit)
      end
    end)
  end)
end

return M
