"fetch";
// input is "values" or "names", and then objects. result has an entry for as many as fit in one
// answer: {object, why not}, or {object, name, owner, ancestors, verbs, properties}. A verb is
// {names, record} and a property {name, whether it is inherited, record}, with 0 for a record
// that is not to be had.
result = {};
bytes = 0;
for id in (input[2..$])
  o = toobj(id);
  if (bytes > 200000)
    break;
  elseif (!valid(o))
    result = {@result, {o, "gone"}};
    continue;
  elseif (typeof(names = `verbs(o) ! E_PERM') == ERR)
    result = {@result, {o, "unreadable"}};
    continue;
  endif
  its_verbs = its_properties = {};
  for i in [1..length(names)]
    (ticks_left() < 2000 || seconds_left() < 2) && suspend(0);
    try
      READ_VERB
    except (E_PERM)
      record = 0;
    endtry
    its_verbs = {@its_verbs, {names[i], record}};
  endfor
  equal(names, verbs(o)) || raise(E_INVARG, tostr(o, " changed while it was read; try again"));
  if (typeof(above = `call_function("ancestors", o) ! ANY') != LIST)
    above = {};
    holder = o;
    while (valid(holder = parent(holder)))
      above = {@above, holder};
    endwhile
  endif
  for holder in (input[1] == "values" ? {o, @above} | {o})
    for name in (`properties(holder) ! E_PERM => {}')
      (ticks_left() < 2000 || seconds_left() < 2) && suspend(0);
      record = 0;
      try
        is_wanted = holder == o || !is_clear_property(o, name) && name != "object_size";
        if (is_wanted && holder != o && is_player(o))
          // What a player hides is mail, a password and the like. What others own is the core's
          // bookkeeping, such as the time of the last login, which would change with every pull.
          about = property_info(o, name);
          is_wanted = index(about[2], "r") && about[1] == o.owner;
        endif
        if (is_wanted && input[1] == "values")
          READ_PROPERTY
        endif
      except (E_PERM)
      endtry
      if (record || holder == o)
        its_properties = {@its_properties, {name, holder != o, record}};
      endif
    endfor
  endfor
  entry = {o, `o.name ! ANY => ""', o.owner, above, its_verbs, its_properties};
  bytes = bytes + value_bytes(entry);
  result = {@result, entry};
endfor
