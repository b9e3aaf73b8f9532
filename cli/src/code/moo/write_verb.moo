"write verb";
// result is {"done", record}, {"changed"}, {"errors", the compiler's} or {"refused", why}.
// Nothing suspends between the check and the write, so no other task can come between them.
// With an index of 0 the verb is new, and expected is how many others have its names.
{action, id, i, expected, owner, perms, names, direct, preposition, indirect, @code} = input;
o = toobj(id);
i = toint(i);
info = {owner ? toobj(owner) | player, perms, names};
specifiers = {direct, preposition, indirect};
errors = {};
try
  count = length(all = verbs(o));
  if (!i)
    namesakes = 0;
    while (at = names in all)
      namesakes = namesakes + 1;
      all = all[at + 1..$];
    endwhile
    is_changed = namesakes != toint(expected);
  elseif (!(is_changed = i > count))
    READ_VERB
    is_changed = record[4] != expected;
  endif
  if (is_changed)
    result = {"changed"};
  elseif (action == "remove")
    delete_verb(o, i);
    result = {"done", 0};
  else
    if (!i)
      // A core's wrapper may return its error.
      outcome = add_verb(o, info, specifiers);
      length(verbs(o)) > count || raise(outcome);
      i = count + 1;
      (errors = set_verb_code(o, i, code)) && delete_verb(o, i);
    elseif (action == "describe" || !(errors = set_verb_code(o, i, code)))
      try
        equal(specifiers, record[2]) || set_verb_args(o, i, specifiers);
        equal(info, record[1]) || set_verb_info(o, i, info);
      except failure (ANY)
        `set_verb_args(o, i, record[2]) ! ANY';
        action == "describe" || set_verb_code(o, i, record[3]);
        raise(failure[1], failure[2]);
      endtry
    endif
    if (errors)
      result = {"errors", errors};
    else
      READ_VERB
      result = {"done", record};
    endif
  endif
except failure (ANY)
  result = {"refused", failure[2]};
endtry
