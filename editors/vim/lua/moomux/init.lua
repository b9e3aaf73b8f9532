-- The :Moo command.
local edits = require("moomux.edits")
local lsp = require("moomux.lsp")
local rpc = require("moomux.rpc")
local screens = require("moomux.screens")
local tell = require("moomux.process").tell

local M = {}

--- Every WORLD and WORLD/SCREEN, for completion.
---@type table<string, boolean>
local names = {}
--- The version last seen of each edit.
---@type table<integer, integer>
local versions = {}

---@param screen moomux.Screen
local function learn(screen)
  names[screen.world] = true
  names[screen.world .. "/" .. screen.screen] = true
end

---@param snapshot { worlds: { screens: moomux.Screen[], edits: moomux.Edit[] }[] }
local function start_over(snapshot)
  names = {}
  for _, world in ipairs(snapshot.worlds) do
    vim.tbl_map(learn, world.screens)
    for _, edit in ipairs(world.edits) do
      versions[edit.id] = edit.version
    end
  end
end

---@param edit moomux.Edit
local function edit_changed(edit)
  local arrived = edit.state == "open" and versions[edit.id] ~= edit.version
  versions[edit.id] = edit.state ~= "closed" and edit.version or nil
  if arrived and not edit.claimed and vim.g.moomux_open_edits ~= "own" then
    edits.open(edit, true)
  else
    edits.show_diagnostics(edit)
  end
end

---@param event table
local function on_event(event)
  if event.snapshot then
    start_over(event.snapshot)
  elseif event.screen then
    learn(event.screen)
  elseif event.edit then
    edit_changed(event.edit)
  elseif event.open_edit then
    edits.open(event.open_edit)
  elseif event.redacted or event.world_forgotten then
    screens.reload((event.redacted or event.world_forgotten).world)
  end
end

--- Runs one of the commands that every front end has, such as `who`.
---@param world string
---@param line string
local function run_typed(world, line)
  local request = { command = { world = world, line = line, prefix = ":Moo run " .. world .. " " } }
  rpc.call(request, function(response)
    local outcome = response.outcome
    local subject = outcome.subject or {}
    if subject.confirm then
      if vim.fn.confirm(subject.confirm.question, "&Yes\n&No", 2) == 1 then
        run_typed(world, subject.confirm.command)
      end
    elseif subject.edit then
      edits.open(subject.edit)
    else
      local lines = { outcome.title }
      for _, shown in ipairs(outcome.lines) do
        table.insert(lines, shown.text)
      end
      table.insert(lines, outcome.message or "")
      tell(vim.trim(table.concat(lines, "\n")))
    end
  end)
end

---@class moomux.Command
---@field parameters string[] the last takes the rest of the line
---@field run function takes a string for each parameter

---@type table<string, moomux.Command?>
local commands = {
  attach = { parameters = {}, run = function() end },
  close = { parameters = {}, run = edits.close },
  edits = { parameters = {}, run = edits.choose },
  index = { parameters = {}, run = lsp.action("index") },
  pull = { parameters = {}, run = lsp.action("pull") },
  push = { parameters = {}, run = lsp.action("push") },
  upload = { parameters = {}, run = edits.upload },
  edit = {
    parameters = { "WORLD", "TARGET" },
    run = function(world, target)
      rpc.call({ request_edit = { world = world, target = target } }, function(response)
        edits.open(response.edit)
      end)
    end,
  },
  run = {
    parameters = { "WORLD", "COMMAND" },
    run = run_typed,
  },
  page = {
    parameters = { "WORLD", "WHO", "TEXT" },
    run = function(world, who, text)
      rpc.call({ page = { world = world, who = who, text = text } })
    end,
  },
  screen = {
    parameters = { "SCREEN" },
    run = function(name)
      screens.open(screens.parse(name))
    end,
  },
  send = {
    parameters = { "SCREEN", "TEXT" },
    run = function(name, text)
      screens.type(screens.parse(name), text)
    end,
  },
}

---@return string[]
local function command_names()
  return vim.fn.sort(vim.tbl_keys(commands))
end

---@param line string what follows :Moo
function M.run(line)
  local name, rest = line:match("^%s*(%S*)%s*(.*)$")
  local command = commands[name or ""]
  if not command then
    return tell("the commands are " .. table.concat(command_names(), ", "), true)
  end
  local count = #command.parameters
  local pattern = count == 0 and "^$" or "^" .. ("(%S+)%s+"):rep(count - 1) .. "(.+)$"
  local arguments = { (rest or ""):match(pattern) }
  if #arguments == 0 then
    return tell(("usage: :Moo %s %s"):format(name, table.concat(command.parameters, " ")), true)
  end
  rpc.follow(on_event)
  local ok, cause = pcall(command.run, unpack(arguments))
  if not ok then
    tell(tostring(cause), true)
  end
end

---@param lead string the word being completed
---@param line string
---@return string[]
function M.complete(lead, line)
  local words = vim.split(line:gsub("^.-Moo%s+", ""), "%s+", {})
  local command = commands[words[1]]
  local parameter = command and command.parameters[#words - 1]
  local candidates = #words == 1 and command_names() or {}
  if parameter == "WORLD" or parameter == "SCREEN" then
    rpc.follow(on_event)
    vim.wait(500, function()
      return next(names) ~= nil
    end, 10)
    candidates = vim.fn.sort(vim.tbl_keys(names))
  end
  return vim.tbl_filter(function(word)
    return vim.startswith(word:lower(), lead:lower()) and not (parameter == "WORLD" and word:find("/"))
  end, candidates)
end

return M
