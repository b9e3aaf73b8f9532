// Questions. A player's state is a list of {question id, waiting task}.
@package $moomux.dialogs dns-com-vmoo-dialogs

@set messages_in {{"answer", {"id", "value"}}, {"refuse", {"id"}}}

// Seconds until an unanswered question is withdrawn.
@property patience r 86400
@property max_waiting r 10
@property last_id "" 0

@verb ask this none this
{who, kind, title, text, choices} = args;
if (caller != $moomux)
  raise(E_PERM);
endif
while (who in connected_players() && !who:gag_p())
  reply = this:(this:reaches(who) ? "ask_client" | "ask_in_text")(who, kind, title, text, this:plain(choices));
  if (typeof(reply) != STR)
    break;
  elseif (typeof(answer = this:interpret(kind, reply, choices)) != ERR)
    return answer;
  endif
  who:tell("That is not one of the possible answers.");
endwhile
return E_NONE;
.

@verb ask_client this none this
{who, kind, title, text, choices} = args;
if (caller != this)
  raise(E_PERM);
endif
for question in (this:state(who))
  if (!`task_stack(question[2]) ! E_INVARG')
    this:withdraw(who, question);
  endif
endfor
if (length(this:state(who)) >= this.max_waiting)
  raise(E_QUOTA, "That player has too many questions waiting.");
endif
question = {tostr(this.last_id = this.last_id + 1), task_id()};
this:set_state(who, {@this:state(who), question});
{title, text} = this:plain({title, text});
this:transmit(who, "ask", {{"id", question[1]}, {"kind", kind}, {"title", title}, {"text", text}, {"choices", toliteral(choices)}});
reply = suspend(this.patience);
this:withdraw(who, question);
return reply;
.

@verb withdraw this none this
":withdraw(who, question) takes a question back if it still waits.";
{who, question} = args;
if (caller != this)
  raise(E_PERM);
elseif (question in this:state(who))
  this:set_state(who, setremove(this:state(who), question));
  this:transmit(who, "cancel", {{"id", question[1]}});
endif
.

@verb ask_in_text this none this
{who, kind, title, text, choices} = args;
if (caller != this)
  raise(E_PERM);
endif
who:tell("[", title, "] ", text);
if (kind == "message")
  return "";
endif
for position in [1..length(choices)]
  who:tell("  ", position, ". ", choices[position]);
endfor
who:tell("[Type ", kind == "confirm" ? "yes or no" | (kind in {"number", "choice"} ? "a number" | "your answer"), ", or @abort.]");
kind == "password" && set_connection_option(who, "client-echo", 0);
reply = `read(who) ! E_INVARG';
kind == "password" && `set_connection_option(who, "client-echo", 1) ! E_INVARG';
return reply == "@abort" ? 0 | reply;
.

@verb interpret this none this
":interpret(kind, reply, choices) is the answer that a reply stands for, or E_INVARG.";
{kind, reply, choices} = args;
word = $string_utils:trim(reply);
if (kind in {"text", "password"})
  return reply;
elseif (kind == "message")
  return 1;
elseif (kind == "confirm")
  return word in {"1", "y", "yes"} ? 1 | (word in {"0", "n", "no"} ? 0 | E_INVARG);
elseif (kind == "choice")
  position = toint(word);
  return tostr(position) == word && position >= 1 && position <= length(choices) ? position | E_INVARG;
elseif (!match(word, "^[-+]?%([0-9]+%.?[0-9]*%|%.[0-9]+%)%(e[-+]?[0-9]+%)?$"))
  return E_INVARG;
endif
"A whole number too large for an integer comes back as a float.";
number = `tofloat(word) ! ANY => E_INVARG';
return match(word, "^[-+]?[0-9]+$") && tofloat(toint(word)) == number ? toint(word) | number;
.

@verb settle this none this
":settle(who, id, reply) hands a string, or 0 for no answer, to the task that waits for it.";
{who, id, reply} = args;
if (caller != this)
  raise(E_PERM);
elseif (question = $list_utils:assoc(id, this:state(who)))
  this:set_state(who, setremove(this:state(who), question));
  `resume(question[2], reply) ! E_INVARG';
endif
.

@verb abandon this none this
":abandon(who) ends the questions that were put to an earlier connection.";
{who} = args;
if (caller != this)
  raise(E_PERM);
endif
for question in (this:state(who))
  this:settle(who, question[1], 0);
endfor
.

@verb welcome this none this
if (caller != this)
  raise(E_PERM);
endif
this:abandon(args[1]);
.

@verb finalize_connection this none this
"The session is gone by now and cannot say whose it was.";
for who in (this.players)
  this:reaches(who) || this:abandon(who);
endfor
.

@verb handle_answer this none this
{session, id, value, @rest} = args;
this:settle(this:sender(session, caller), id, tostr(value));
.

@verb handle_refuse this none this
{session, id, @rest} = args;
this:settle(this:sender(session, caller), id, 0);
.
