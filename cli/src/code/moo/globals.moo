"globals";
// result is {the player, {name, object} for each $name, {name, fewest, most} for each builtin}.
named = builtins = {};
for name in (`properties(#0) ! ANY => {}')
  ticks_left() < 2000 && suspend(0);
  if (typeof(o = `#0.(name) ! ANY') == OBJ && valid(o))
    named = {@named, {name, o}};
  endif
endfor
for builtin in (`function_info() ! ANY => {}')
  ticks_left() < 2000 && suspend(0);
  builtins = {@builtins, builtin[1..3]};
endfor
result = {player, named, builtins};
