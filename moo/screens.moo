// Screens. A player's state is a list of {tag, title, owning object, that object's owner, time opened}.
@package $moomux.screens dns-com-vmoo-multiplex

@set messages_in {{"command", {"tag", "line"}}, {"close", {"tag"}}}

@property max_screens r 50

@verb screens this none this
":screens(who) is the player's open screens, less those of a recycled object or of an earlier guest.";
{who} = args;
if (caller != this)
  raise(E_PERM);
endif
screens = this:state(who);
since = screens && $object_utils:isa(who, $guest) ? who.last_connect_time | 0;
for screen in (screens)
  {tag, title, object, owner, opened} = screen;
  if (opened < since || `object.owner ! E_INVIND => $nothing' != owner)
    this:set_state(who, screens = setremove(screens, screen));
  endif
endfor
return screens;
.

@verb find this none this
{who, tag} = args;
if (!caller_perms().wizard)
  raise(E_PERM);
endif
return $list_utils:assoc(tag, this:screens(who));
.

@verb open this none this
{who, tag, title, object} = args;
if (caller != $moomux)
  raise(E_PERM);
endif
screens = this:screens(who);
if (position = $list_utils:iassoc(tag, screens))
  tag = screens[position][1];
  screens[position][2] = title;
elseif (length(screens) >= this.max_screens)
  raise(E_QUOTA, "That player has too many screens open.");
else
  screens = {@screens, {tag, title, object, `object.owner ! E_INVIND => $nothing', time()}};
endif
this:set_state(who, screens);
this:transmit(who, "open", {{"tag", tag}, {"name", title}});
.

@verb write this none this
{who, screen, lines} = args;
{tag, title, @rest} = screen;
if (!caller_perms().wizard)
  raise(E_PERM);
elseif (!this:reaches(who))
  for line in (lines)
    who:tell("[", title, "] ", line);
  endfor
elseif (!who:gag_p())
  for line in (this:plain(lines))
    this:transmit(who, "msg", {{"tag", tag}, {"line", line}});
  endfor
endif
.

@verb close this none this
{who, screen} = args;
if (!caller_perms().wizard)
  raise(E_PERM);
endif
this:set_state(who, setremove(this:state(who), screen));
this:transmit(who, "close", {{"tag", screen[1]}});
.

@verb welcome this none this
{who} = args;
if (caller != this)
  raise(E_PERM);
endif
for screen in (this:screens(who))
  {tag, title, object, owner, opened} = screen;
  if (!valid(object) || $moomux:has_right(who, object, owner))
    this:transmit(who, "open", {{"tag", tag}, {"name", title}});
  else
    this:close(who, screen);
  endif
endfor
.

@verb handle_command this none this
{session, tag, line, @rest} = args;
who = this:sender(session, caller);
argstr = "";
screen = this:find(who, tag);
if (screen && valid(screen[3]) && $object_utils:has_callable_verb(screen[3], "screen_input"))
  set_task_perms($no_one);
  screen[3]:screen_input(who, screen[1], tostr(line));
else
  this:transmit(who, "msg", {{"tag", tag}, {"line", "Nothing reads what you type on this screen."}});
endif
.

@verb handle_close this none this
{session, tag, @rest} = args;
who = this:sender(session, caller);
argstr = "";
if (screen = this:find(who, tag))
  this:set_state(who, setremove(this:state(who), screen));
  if (valid(screen[3]) && $object_utils:has_callable_verb(screen[3], "screen_closed"))
    set_task_perms($no_one);
    screen[3]:screen_closed(who, screen[1]);
  endif
endif
.
