-- Runs moomux commands that print JSON Lines.
local M = {}

---@param message string
---@param failed? boolean
function M.tell(message, failed)
  vim.notify("moomux: " .. message, failed and vim.log.levels.ERROR or vim.log.levels.INFO)
end

---@param arguments string[]
---@param on_objects fun(objects: table[])
---@param on_exit fun(complaint: string)
---@return integer? job nil if it could not start, which has been reported
function M.start(arguments, on_objects, on_exit)
  local command = vim.list_extend(vim.g.moomux_command, arguments)
  if vim.fn.executable(command[1]) == 0 then
    M.tell("cannot run " .. command[1] .. "; put it on your PATH or set g:moomux_command", true)
    return nil
  end
  local unfinished, complaint = "", ""
  return vim.fn.jobstart(command, {
    ---@param pieces string[]
    on_stdout = function(_, pieces)
      pieces[1] = unfinished .. pieces[1]
      unfinished = table.remove(pieces)
      local objects = {}
      for _, line in ipairs(pieces) do
        local ok, object = pcall(vim.json.decode, line, { luanil = { object = true } })
        if ok and type(object) == "table" then
          table.insert(objects, object)
        end
      end
      if #objects > 0 then
        on_objects(objects)
      end
    end,
    ---@param pieces string[]
    on_stderr = function(_, pieces)
      complaint = complaint .. table.concat(pieces, "\n")
    end,
    on_exit = function()
      if vim.v.exiting == vim.NIL then
        on_exit((vim.trim(complaint):gsub("^moomux: ", "")))
      end
    end,
  })
end

return M
