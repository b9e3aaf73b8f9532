"write property";
// result is as for a verb. expected is empty for a property that has no value of its own yet.
// The value comes in postfix order, each part after a letter for its type, so it is only data.
{action, id, name, expected, owner, perms, @parts} = input;
o = toobj(id);
stack = {};
try
  for part in (parts)
    (ticks_left() < 2000 || seconds_left() < 2) && suspend(0);
    kind = part[1];
    value = part[2..$];
    if (kind == "i")
      value = toint(value);
    elseif (kind == "f")
      value = tofloat(value);
    elseif (kind == "o")
      value = toobj(value);
    elseif (kind == "b")
      value = value == "true" ? `true ! E_VARNF' | `false ! E_VARNF';
      value == E_VARNF && raise(E_TYPE, "this server has no true and false");
    elseif (kind == "e")
      for code in ({E_NONE, E_TYPE, E_DIV, E_PERM, E_PROPNF, E_VERBNF, E_VARNF, E_INVIND, E_RECMOVE, E_MAXREC, E_RANGE, E_ARGS, E_NACC, E_INVARG, E_QUOTA, E_FLOAT})
        toliteral(code) == value && (value = code);
      endfor
      typeof(value) == ERR || raise(E_INVARG, value + " is no error that can be written");
    elseif (kind != "s")
      rest = length(stack) - toint(value);
      value = items = stack[rest + 1..$];
      stack = stack[1..rest];
      if (kind == "m")
        // A server without maps could not compile this program if it had one written out.
        {has_maps, value} = eval("return [];");
        has_maps || raise(E_TYPE, "this server has no maps");
        for pair in (items)
          ticks_left() < 2000 && suspend(0);
          value[pair[1]] = pair[2];
        endfor
      endif
    endif
    stack = {@stack, value};
  endfor
  ticks_left() < 8000 && suspend(0);
  is_clear = `is_clear_property(o, name) ! E_PROPNF';
  record = {0, 0, ""};
  if (is_clear == 0)
    READ_PROPERTY
  endif
  if (record[3] != expected)
    result = {"changed"};
  elseif (action == "remove")
    name in properties(o) ? delete_property(o, name) | clear_property(o, name);
    result = {"done", 0};
  else
    if (is_clear == E_PROPNF)
      outcome = add_property(o, name, stack[1], {owner ? toobj(owner) | player, perms});
      typeof(outcome) == ERR && raise(outcome);
    else
      info = is_clear ? 0 | {owner ? toobj(owner) | player, perms};
      info && !equal(info, record[1]) && set_property_info(o, name, info);
      action == "describe" || (o.(name) = stack[1]);
    endif
    READ_PROPERTY
    result = {"done", record};
  endif
except failure (ANY)
  result = {"refused", failure[2]};
endtry
