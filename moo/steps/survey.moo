// Changes nothing. Given: names, the packages to be registered.
// The result is "absent", or "present" and the installed release.
ours = `$moomux.kit_version ! ANY';
if (!player.wizard)
  problem = player.name + " is not a wizard; connect as one";
elseif (`1 / 0 ! E_DIV => 1' != 1)
  problem = "your evals run with errors switched off; turn that off in @eval-options";
elseif (!`valid($mcp.registry) && valid($mcp.package) && valid($mcp.session) ! ANY')
  problem = "this core has no MCP 2.1 framework ($mcp); the kit needs the one in ToastCore or JHCore";
elseif (!`verb_info($player, "receive_page")[3] == "receive_page" && valid($feature) && valid($recycler) && valid($no_one) && valid($guest) ! ANY')
  problem = "this core lacks $player:receive_page, $feature, $recycler, $no_one or $guest, which the kit builds on";
elseif ("moomux" in properties(#0) && typeof(ours) != STR)
  problem = "$moomux is already something else; rename that property of #0";
else
  for name in (names)
    package = $mcp.registry:match_package(name);
    if (valid(package) && parent(package) != `$moomux.package ! ANY')
      problem = tostr(package, " already provides ", name, "; take it out of $mcp.registry to use the kit's");
    endif
  endfor
  result = typeof(ours) == STR ? "present " + ours | "absent";
endif
