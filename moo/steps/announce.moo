// If the packages changed: takes the feature `dropped' from every player, unregisters the `retired' packages,
// and greets connected MCP clients again.
// It starts late, because the wizard's own session may be what carries this step's result.
// $mcp takes such a request only from the object that listens for connections, hence the passing verb on #0.
if (changed)
  fork task (2)
    for who in (valid(dropped) ? players() | {})
      ticks_left() < 5000 && suspend(0);
      `dropped in who.features && who:remove_feature(dropped) ! ANY';
    endfor
    for name in (retired)
      $mcp.registry:remove_package(name);
    endfor
    add_verb(#0, {player, "xd", "moomux_greet"}, {"this", "none", "this"});
    try
      set_verb_code(#0, "moomux_greet", {"caller_perms().wizard && $mcp:user_reconnected(@args);"});
      for who in (connected_players())
        `$mcp:session_for(who).phase && #0:moomux_greet(who) ! ANY';
        suspend(0);
      endfor
    finally
      delete_verb(#0, "moomux_greet");
    endtry
  endfork
  $moomux.kit_task = task;
endif
