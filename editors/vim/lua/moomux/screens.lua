-- A screen as a live buffer, whose last line is for typing.
local process = require("moomux.process")
local rpc = require("moomux.rpc")
local styles = require("moomux.styles")

local M = {}

---@class moomux.Line
---@field seq integer
---@field kind string
---@field text string
---@field styles { start: integer, ["end"]: integer, style: moomux.Style }[]?

---@class moomux.Screen
---@field world string
---@field screen string

---@class moomux.Feed
---@field to moomux.Screen
---@field job integer? nil once it has ended
---@field unread integer? the newest line, until it is marked read

local KEPT_LINES = 10000
local PROMPT = "> "
---@type table<string, string?>
local KIND_GROUPS = { input = "Comment", notice = "Special", page = "Title" }
local namespace = vim.api.nvim_create_namespace("moomux-screen")
--- What fills each screen's buffer.
---@type table<integer, moomux.Feed?>
local feeds = {}

---@param name string WORLD or WORLD/SCREEN
---@return moomux.Screen
function M.parse(name)
  local world, screen = name:match("^([^/]*)/(.+)$")
  return { world = world or name, screen = screen or "main" }
end

---@param to moomux.Screen
---@param text string
function M.type(to, text)
  rpc.call({ type = { world = to.world, screen = to.screen, text = text } })
end

---@param buffer integer
---@param lines moomux.Line[]
local function append(buffer, lines)
  local above = vim.api.nvim_buf_line_count(buffer) - 1
  local texts = {}
  for index, line in ipairs(lines) do
    texts[index] = line.text
  end
  vim.api.nvim_buf_set_lines(buffer, above, above, false, texts)
  for index, line in ipairs(lines) do
    local row = above + index - 1
    if KIND_GROUPS[line.kind] then
      vim.api.nvim_buf_add_highlight(buffer, namespace, KIND_GROUPS[line.kind], row, 0, -1)
    end
    for _, span in ipairs(line.styles or {}) do
      local group = styles.group(span.style)
      vim.api.nvim_buf_add_highlight(buffer, namespace, group, row, span.start, span["end"])
    end
  end
  local excess = above + #lines - KEPT_LINES
  if excess > 0 then
    vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, excess)
    vim.api.nvim_buf_set_lines(buffer, 0, excess, false, {})
  end
  vim.bo[buffer].modified = false
  for _, window in ipairs(vim.fn.win_findbuf(buffer)) do
    -- A cursor on the prompt has moved with it, but only the current window scrolls by itself.
    local cursor = vim.api.nvim_win_get_cursor(window)
    if window ~= vim.api.nvim_get_current_win() and cursor[1] == vim.api.nvim_buf_line_count(buffer) then
      vim.api.nvim_win_set_cursor(window, cursor)
    end
  end
end

---@param buffer integer
---@param to moomux.Screen
local function accept_input(buffer, to)
  local options = vim.bo[buffer]
  options.buftype, options.bufhidden, options.filetype = "prompt", "hide", "moomux"
  -- Neither obey what a stranger wrote, nor keep a typed password.
  options.modeline, options.undolevels = false, -1
  vim.fn.prompt_setprompt(buffer, PROMPT)
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, { PROMPT })
  vim.fn.prompt_setcallback(buffer, function(text)
    -- The line comes back from the history, with any password masked.
    vim.api.nvim_buf_set_lines(buffer, -3, -2, false, {})
    options.modified = false
    M.type(to, text)
  end)
end

---@param buffer integer
local function stop(buffer)
  local feed = feeds[buffer]
  feeds[buffer] = nil
  if feed and feed.job then
    vim.fn.jobstop(feed.job)
  end
end

---@param buffer integer
local function mark_read(buffer)
  local feed = feeds[buffer]
  if feed and feed.unread and vim.fn.bufwinid(buffer) ~= -1 then
    rpc.call({ mark_read = { world = feed.to.world, screen = feed.to.screen, seq = feed.unread } })
    feed.unread = nil
  end
end

--- Fills the buffer afresh from history, and keeps it live. What is being typed stays.
---@param buffer integer
---@param to moomux.Screen
local function follow(buffer, to)
  stop(buffer)
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  vim.api.nvim_buf_set_lines(buffer, 0, -2, false, {})
  vim.bo[buffer].modified = false
  ---@type moomux.Feed
  local feed = { to = to }
  feeds[buffer] = feed
  local arguments = { "read", "--follow", "--json", "-n", "1000", "--", to.world .. "/" .. to.screen }
  feed.job = process.start(arguments, function(lines)
    if feeds[buffer] == feed then
      append(buffer, lines)
      feed.unread = lines[#lines].seq
      mark_read(buffer)
    end
  end, function(complaint)
    if feeds[buffer] == feed then
      feed.job = nil
      local cause = complaint ~= "" and complaint:gsub("\n", " ") or "the daemon has stopped"
      append(buffer, { { seq = 0, kind = "notice", text = "moomux: " .. cause } })
    end
  end)
end

--- Reads a world's screens again, since some of their lines have been erased.
---@param world string
function M.reload(world)
  for _, buffer in ipairs(vim.tbl_keys(feeds)) do
    local feed = feeds[buffer]
    if feed and vim.fn.tolower(feed.to.world) == vim.fn.tolower(world) then
      follow(buffer, feed.to)
    end
  end
end

---@param to moomux.Screen
function M.open(to)
  local name = ("moomux://%s/%s"):format(to.world, to.screen):lower()
  local buffer = vim.fn.bufadd(name)
  local feed = feeds[buffer]
  if not feed then
    vim.api.nvim_buf_delete(buffer, { force = true })
    buffer = vim.api.nvim_create_buf(true, true)
    vim.api.nvim_buf_set_name(buffer, name)
    accept_input(buffer, to)
    for event, act in pairs({ BufWinEnter = mark_read, BufUnload = stop }) do
      vim.api.nvim_create_autocmd(event, {
        buffer = buffer,
        callback = function()
          act(buffer)
        end,
      })
    end
  end
  if not (feed and feed.job) then
    follow(buffer, to)
  end
  if vim.fn.win_gotoid(vim.fn.bufwinid(buffer)) == 0 then
    vim.cmd("sbuffer " .. buffer .. " | normal! G")
  end
end

return M
