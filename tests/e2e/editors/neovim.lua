local said = {}
vim.notify = function(message)
  table.insert(said, message)
end

local function expect(expected, probe)
  local met = vim.wait(20000, function()
    return vim.deep_equal(expected, probe())
  end, 10)
  assert(met, vim.inspect({ expected = expected, got = probe(), said = said }))
end

local function moomux(...)
  local output = vim.fn.system({ "moomux", ... })
  assert(vim.v.shell_error == 0, output)
  return output
end

local function errors()
  return vim.tbl_map(function(found)
    return { found.lnum + 1, found.message }
  end, vim.diagnostic.get(0))
end

local function expect_verb(name)
  expect(true, function()
    return vim.fn.bufname():find(name) ~= nil and vim.fn.line("$") == 4
  end)
  assert(vim.bo.filetype == "moo" and vim.bo.tabstop == 8)
end

local function save_badly_then_well(name)
  vim.fn.setline(3, "  oops é")
  vim.cmd("write")
  expect({ { 3, "syntax error" } }, errors)
  vim.fn.setline(3, '  return "é";')
  vim.cmd("write")
  expect("moomux: " .. name .. " saved: Verb programmed.", function()
    return said[#said]
  end)
  expect({}, errors)
end

local function talk()
  vim.cmd("Moo screen moo")
  expect(true, function()
    return vim.fn.search("Verb programmed", "nw") > 0
  end)
  vim.api.nvim_feedkeys('ilook "é"\r', "x", false)
  expect({ 'look "é"', "You see a lamp.", "> " }, function()
    return vim.api.nvim_buf_get_lines(0, -4, -1, false)
  end)
  assert(vim.fn.search("^> look", "nw") == 0 and vim.fn.line(".") == vim.fn.line("$"))
  local namespace = vim.api.nvim_get_namespaces()["moomux-screen"]
  local mark = table.remove(vim.api.nvim_buf_get_extmarks(0, namespace, 0, -1, { details = true }))
  assert(mark[3] == 10 and vim.api.nvim_get_hl_by_name(mark[4].hl_group, false).foreground == 1)
  assert(vim.fn.search("Line 1: hello", "nw") > 0)
  vim.fn.setline("$", "> half typed")
  moomux("redact", "moo", moomux("search", "--long", "Line 1: hello"):match("%d+"))
  expect({ 0, { "You see a lamp.", "> half typed" } }, function()
    return { vim.fn.search("Line 1: hello", "nw"), vim.api.nvim_buf_get_lines(0, -3, -1, false) }
  end)
  vim.cmd("Moo page moo Bo hello there")
  expect({ "moo/@Bo" }, function()
    return vim.fn.getcompletion("Moo screen moo/@", "cmdline")
  end)
end

local function story()
  vim.o.modeline = true
  vim.cmd("Moo edit moo lamp:rub")
  expect_verb("lamp")
  save_badly_then_well("lamp:rub")
  vim.cmd("Moo close")
  expect("", function()
    return moomux("edit", "list", "--json")
  end)
  talk()

  -- An edit that another front end asks for opens here too, even after a restart.
  moomux("restart")
  local rpc = require("moomux.rpc")
  expect(true, function()
    local answered = false
    rpc.call_and_wait("status", function()
      answered = true
    end)
    return answered
  end)
  moomux("send", "moo", "@edit door:open")
  expect_verb("door")

  -- The same edit, as if its draft lay on another machine.
  local edit = vim.json.decode(moomux("edit", "list", "--json"), { luanil = { object = true } })
  vim.cmd("bwipeout")
  edit.path = "/elsewhere" .. edit.path
  require("moomux.edits").open(edit)
  expect_verb("^moomux://.*door")
  vim.fn.setline(1, "a change to drop")
  vim.cmd("edit!")
  expect_verb("^moomux://.*door")
  save_badly_then_well("door:open")
  assert(not vim.bo.modified)
end

local ok, fault = xpcall(story, debug.traceback)
io.stderr:write(ok and "" or fault)
vim.cmd(ok and "qall!" or "cquit!")
