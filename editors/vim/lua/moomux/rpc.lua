-- One connection to the daemon, through `moomux rpc`.
local process = require("moomux.process")

local M = {}

---@alias moomux.Reply fun(response: any)

---@type integer?
local job
local last_id = 0
---@type table<integer, moomux.Reply>
local waiting = {}
---@type fun(event: table)?
local listener

---@param id integer
---@return moomux.Reply?
local function take(id)
  local on_reply = waiting[id]
  waiting[id] = nil
  return on_reply
end

---@param message table
local function receive(message)
  if message.reply then
    local on_reply = take(message.reply.id)
    if on_reply then
      on_reply(message.reply.response)
    end
  elseif message.error then
    take(message.error.id)
    process.tell(message.error.error.message, true)
  elseif message.event == "stopping" then
    listener = nil
  elseif listener and type(message.event) == "table" then
    listener(message.event)
  end
end

local function subscribe()
  M.call({ follow = { state = true } })
end

---@param arguments string[]
local function connect(arguments)
  local greeted = false
  job = process.start(arguments, function(messages)
    greeted = true
    vim.tbl_map(receive, messages)
  end, function(complaint)
    if next(waiting) or not greeted then
      process.tell(complaint ~= "" and complaint or "the daemon went away before it answered", true)
    end
    job, waiting = nil, {}
    if not greeted then
      listener = nil
    elseif listener then
      -- The daemon is restarting.
      connect({ "rpc", "--no-start" })
      subscribe()
    end
  end)
end

--- Sends a request. An error is shown to the user, and then `on_reply` is not called.
---@param request table|string
---@param on_reply? moomux.Reply
---@return integer id
function M.call(request, on_reply)
  if not job then
    connect({ "rpc" })
  end
  last_id = last_id + 1
  if job then
    waiting[last_id] = on_reply
    pcall(vim.fn.chansend, job, vim.json.encode({ id = last_id, request = request }) .. "\n")
  end
  return last_id
end

--- As `call`, and returns once it is answered.
---@param request table|string
---@param on_reply moomux.Reply
function M.call_and_wait(request, on_reply)
  local id = M.call(request, on_reply)
  vim.wait(30000, function()
    return waiting[id] == nil
  end, 10)
end

--- Passes every change of state to `on_event`, across restarts of the daemon.
---@param on_event fun(event: table)
function M.follow(on_event)
  if not (listener and job) then
    listener = on_event
    subscribe()
  end
end

return M
