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

local function open(path)
  vim.cmd("edit " .. vim.fn.fnameescape(path))
  expect(true, function()
    local _, client = next(vim.lsp.buf_get_clients(0))
    return client ~= nil and client.initialized == true
  end)
end

--- Writes the line as the second, and asks with the cursor at its `|`.
local function ask(method, line)
  local column = line:find("|", 1, true)
  vim.fn.setline(2, (line:gsub("|", "")))
  local params = {
    textDocument = { uri = vim.uri_from_bufnr(0) },
    position = { line = 1, character = column - 1 },
  }
  local _, reply = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 20000))
  assert(not reply.error, vim.inspect(reply))
  return reply.result
end

local function labels(line)
  return vim.tbl_map(function(item)
    return item.label
  end, ask("completion", line))
end

local function same(expected, got)
  assert(vim.deep_equal(expected, got), vim.inspect({ expected = expected, got = got }))
end

local function place(location)
  return location.uri:match("[^/]+/[^/]+$") .. ":" .. location.range.start.line + 1
end

local function errors()
  return vim.tbl_map(function(found)
    return { found.lnum + 1, found.message }
  end, vim.diagnostic.get(0))
end

local function in_a_pulled_file()
  open("50-lamp/rub.moo")
  same({ "rub", "describe" }, labels("this:|"))
  same({ "wishes", "description", "name" }, vim.list_slice(labels("x = this.w|"), 1, 3))
  same({ "$string_utils", "$thing" }, labels("$s|"))
  assert(vim.tbl_contains(labels("tol|"), "toliteral"))
  same({}, labels("$string_utils:|"))
  vim.cmd("Moo index")
  expect({ "shout" }, function()
    return labels("su = $string_utils; su:|")
  end)
  same(
    "$string_utils:shout (this none this) rxd\n{text} = args;\nGives the text, as it is said into a gale.",
    ask("hover", "$string_utils:sh|out(1);").contents.value
  )
  same("5-generic-thing/describe.moo:1", place(ask("definition", "this:desc|ribe();")))
  same("50-lamp/object.toml:16", place(ask("definition", "x = this.wi|shes;")))

  vim.fn.system({ "moomux", "code", "pull", "demo", "$thing", "$string_utils" })
  local uses = ask("references", "$string_utils:sh|out(1); this:rub();")
  same({ "5-thing/describe.moo:2", "50-lamp/rub.moo:2" }, vim.tbl_map(place, uses))
  vim.cmd("write")
  vim.fn.cursor(2, 16)
  vim.cmd("normal! \029")
  same("20-string_utils/shout.moo", vim.fn.expand("%:p"):match("[^/]+/[^/]+$"))

  open("50-lamp/rub.moo")
  vim.fn.setline(2, "x = (;")
  vim.cmd("Moo push")
  expect({ { 2, "syntax error" } }, errors)
  vim.fn.setline(2, 'player:tell("Pushed from Neovim.");')
  vim.cmd("Moo push")
  expect({}, errors)
end

local function in_a_draft()
  vim.cmd("Moo edit demo lamp:rub")
  expect(true, function()
    return vim.fn.bufname():find("drafts/") ~= nil
  end)
  expect({ "rub", "describe" }, function()
    return labels("this:|")
  end)
  -- A client that, unlike the plug-in's, wants a draft's errors.
  vim.lsp.buf_attach_client(0, vim.lsp.start_client({ cmd = { "moomux", "lsp" } }))
  vim.fn.setline(2, "x = (;")
  vim.cmd("write")
  expect({ "demo", "moomux" }, function()
    return vim.fn.sort(vim.tbl_map(function(found)
      return found.source
    end, vim.diagnostic.get(0)))
  end)
end

local ok, fault = xpcall(function()
  in_a_pulled_file()
  in_a_draft()
  vim.cmd("Moo run demo who")
  expect(true, function()
    return said[#said]:find("Mabel") ~= nil
  end)
  vim.cmd("Moo run demo help")
  expect(true, function()
    return said[#said]:find(":Moo run demo search", 1, true) ~= nil
  end)
end, debug.traceback)
io.stderr:write(ok and "" or fault)
vim.cmd(ok and "qall!" or "cquit!")
