// Pages. They go through the core's own page command, so its gags and refusals hold.
@package $moomux.pages dns-com-vmoo-pages

@set messages_in {{"send", {"to", "msg"}}}

@verb handle_send this none this
{session, recipient, text, @rest} = args;
who = this:sender(session, caller);
words = {tostr(recipient), @text ? {"with", tostr(text)} | {}};
argstr = $string_utils:from_list(words, " ");
set_task_perms(who);
who:page(@words);
.

@verb deliver this none this
":deliver(who, lines) sends a page from `player' to the client, and is false if the core should handle it instead.";
{who, lines} = args;
if (!caller_perms().wizard)
  raise(E_PERM);
elseif (!this:reaches(who) || who:gag_p())
  return 0;
endif
lines = this:plain(lines);
"The cores send `You sense that...' and then `She pages, ...'. As one line, the page alerts moomux once.";
if (!$moomux.presuffix:reaches(who) && !$moomux.dialogs:reaches(who))
  "This is another client. tkMOO-light shows the second line in its page window, so there must be one.";
  if (length(lines) == 1 && valid(player))
    lines = {tostr("A page from ", player.name, "."), @lines};
  endif
elseif (length(lines) == 2 && valid(player) && (said = match(lines[2], "^[^\"]* pages?, %(\".*%)$")))
  lines = {player.name + substitute(" pages, %1", said)};
endif
"Anyone may call :receive_page. Name `player' as the sender only if a wizard's code or the player's own did.";
for frame in (callers())
  {object, name, programmer, @rest} = frame;
  if (object != who || name != "receive_page")
    genuine = valid(player) && valid(programmer) && (programmer.wizard || programmer == player);
    return genuine && this:transmit(who, "receive", {{"from", player}, {"msg", toliteral(lines)}});
  endif
endfor
return 0;
.
