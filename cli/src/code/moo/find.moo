"find";
// input is "named" and the names, or "owned", or "all". Each entry of result is
// {object, name, how many verbs}, or the name that fits no object.
result = found = {};
if (input[1] == "named")
  for name in (input[2..$])
    if (name[1] == "#")
      o = match(name, "^#[0-9]+$") ? toobj(name) | #-1;
    elseif (name[1] == "$")
      o = #0;
      path = name[2..$] + ".";
      while (dot = index(path, "."))
        o = `o.(path[1..dot - 1]) ! ANY => #-1';
        path = path[dot + 1..$];
      endwhile
    else
      o = `player:my_match_object(name) ! ANY => #-1';
    endif
    found = {@found, `valid(o) ! ANY => 0' ? o | name};
  endfor
elseif (input[1] == "owned" && typeof(`player.owned_objects ! ANY') == LIST)
  found = setadd(player.owned_objects, player);
else
  for o in [#0..max_object()]
    ticks_left() < 2000 && suspend(0);
    if (valid(o) && (input[1] == "all" || o.owner == player))
      found = {@found, o};
    endif
  endfor
endif
for o in (found)
  ticks_left() < 2000 && suspend(0);
  if (typeof(o) == STR)
    result = {@result, o};
  elseif (valid(o))
    result = {@result, {o, `o.name ! ANY => ""', `length(verbs(o)) ! ANY => -1'}};
  endif
endfor
