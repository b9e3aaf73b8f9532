// Who is connected, friends and the gag list. A player's state is {friends}.
// One task watches for changes while anyone listens, so no login verb of the core is touched.
@package $moomux.userlist dns-com-vmoo-userlist

@set version_range {"1.0", "1.1"}
@set messages_in {{"friends", {"friends"}}, {"gaglist", {"gaglist"}}}

// Seconds between looks, and seconds of silence that make a player idle.
@property interval r 3
@property idle_after r 300
@property max_listed r 200
@property menu r {{"&Look at $(2)", "look $(1)"}, {"&Where is $(2)?", "@who $(1)"}, {"&Page $(2)", "page $(1)"}, 0, {"&$(5) $(2)", "@$(5) $(1)"}}

// Each listener is {player, data tag of the open message or "" before it is sent, gag list as the client knows it,
// gag list as its rows show it}.
@property listeners "" {}
@property watcher "" 0

@verb welcome this none this
{who} = args;
if (caller != this)
  raise(E_PERM);
endif
this:transmit(who, "you", {{"nr", who}});
menu = this.menu;
"An upgrade keeps the menu, and an earlier one had an entry for each.";
if ((at = {"&Gag $(2)", "@gag $(1)"} in menu) && {"&Ungag $(2)", "@ungag $(1)"} in menu)
  menu[at] = {"&$(5) $(2)", "@$(5) $(1)"};
  menu = setremove(menu, {"&Ungag $(2)", "@ungag $(1)"});
endif
this:transmit(who, "menu", {{"menu", toliteral(menu)}});
if (state = this:state(who))
  this:transmit(who, "friends", {{"friends", toliteral(state[1])}});
endif
this.listeners = {@setremove(this.listeners, $list_utils:assoc(who, this.listeners)), {who, "", E_NONE, {}}};
this:wake();
.

@verb finalize_connection this none this
this:wake();
.

@verb wake this none this
":wake() makes the watcher look now, and starts it if need be.";
if (caller != this)
  raise(E_PERM);
elseif (this.listeners && `resume(this.watcher) ! E_INVARG' == E_INVARG)
  fork watcher (0)
    player = this.owner;
    seen = {{}, {}, {}};
    while (this.listeners && this.watcher == task_id())
      seen = this:refresh(seen);
      this.listeners && suspend(this.interval);
    endwhile
  endfork
  this.watcher = watcher;
  "A new watcher does not know what the last one sent.";
  for position in [1..length(this.listeners)]
    this.listeners[position][2] = "";
  endfor
endif
.

@verb row this none this
":row(who) is the player's entry: object, name, icon, connect time, and the word for the menu.";
{who} = args;
icon = who.wizard ? 4 | (who.programmer ? 3 | ($object_utils:isa(who, $guest) ? 1 | 2));
return {who, who.name, icon, `who.last_connect_time ! E_PROPNF => 0', "Gag"};
.

@verb with_gags this none this
":with_gags(look, gag list) is a :look() as a listener with that gag list gets it.";
{look, gagged} = args;
for who in (gagged)
  ticks_left() < 3000 && suspend(0);
  if (position = who in look[1])
    look[2][position][5] = "Ungag";
  endif
endfor
return look;
.

@verb look this none this
":look() is {connected players, their rows, the idle ones}.";
if (caller != this)
  raise(E_PERM);
endif
present = rows = idle = {};
for who in (connected_players())
  ticks_left() < 3000 && suspend(0);
  if (typeof(silence = `idle_seconds(who) ! E_INVARG') != ERR && valid(who))
    present = {@present, who};
    rows = {@rows, this:row(who)};
    if (silence >= this.idle_after)
      idle = {@idle, who};
    endif
  endif
endfor
return {present, rows, idle};
.

@verb changes this none this
":changes(before, now) is the update lines that lead from one :look() to another.";
{before, now} = args;
if (before == now)
  return {};
endif
{were_present, old_rows, were_idle} = before;
{present, rows, idle} = now;
lines = {};
for who in (were_present)
  if (!(who in present))
    lines = {@lines, "-" + toliteral({who})};
  endif
endfor
for row in (rows)
  ticks_left() < 3000 && suspend(0);
  who = row[1];
  if (!(position = who in were_present))
    lines = {@lines, "+" + toliteral(row)};
  elseif (!equal(row, old_rows[position]))
    lines = {@lines, "*" + toliteral(row)};
  endif
  if (!(who in idle) != !(who in were_idle))
    lines = {@lines, (who in idle ? "<" | ">") + toliteral({who})};
  endif
endfor
return lines;
.

@verb refresh this none this
":refresh(before) brings every listener up to date, and returns the :look() that they now have.";
if (caller != this)
  raise(E_PERM);
endif
now = this:look();
changes = this:changes(args[1], now);
for listener in (this.listeners)
  ticks_left() < 3000 && suspend(0);
  who = listener[1];
  if (!this:reaches(who))
    this.listeners = setremove(this.listeners, listener);
  elseif (position = listener in this.listeners)
    "A list that an earlier kit opened has fewer columns, and begins again.";
    {?shown = E_NONE} = listener[4..$];
    this.listeners[position] = {@listener[1..3], gagged = who.gaglist};
    if (!(tag = listener[2]) || shown == E_NONE)
      tag = this.listeners[position][2] = this:open_list(who);
      lines = {"=" + toliteral(this:with_gags(now, gagged)[2]), @now[3] ? {"<" + toliteral(now[3])} | {}};
    elseif (shown || gagged)
      lines = this:changes(this:with_gags(args[1], shown), this:with_gags(now, gagged));
    else
      lines = changes;
    endif
    for line in (lines)
      notify(who, tostr("#$#* ", tag, " d: ", line));
    endfor
    "The verbs above may have suspended.";
    if (listener[3] != who.gaglist && (position = $list_utils:iassoc(who, this.listeners)))
      this.listeners[position][3] = who.gaglist;
      this:transmit(who, "gaglist", {{"gaglist", toliteral(who.gaglist)}});
    endif
  endif
endfor
return now;
.

@verb open_list this none this
":open_list(who) starts the message that stays open for the whole connection, and returns its data tag.";
{who} = args;
if (caller != this)
  raise(E_PERM);
endif
"Whoever guessed the tag could forge updates.";
tag = tostr(random(), random(), random());
notify(who, tostr(this:header(who, ""), " icons*: \"\" fields*: \"\" d*: \"\" _data-tag: ", tag));
notify(who, tostr("#$#* ", tag, " fields: ", toliteral({"Object", "Name", "Icon", "Connect Time", "Gag Command"})));
"VMoo's names for a guest, a player, a programmer and a wizard. Some clients know no others.";
notify(who, tostr("#$#* ", tag, " icons: ", toliteral({"Newbie", "Inhabitant", "Schooled", "Wizard"})));
return tag;
.

@verb objects_in this none this
":objects_in(text) is the object numbers in a list literal. The client's text is never evaluated.";
text = tostr(args[1]);
objects = {};
while (length(objects) <= this.max_listed && (found = match(text, "#[0-9]+")))
  objects = {@objects, toobj(text[found[1]..found[2]])};
  text = text[found[2] + 1..$];
endwhile
return objects;
.

@verb amend this none this
":amend(who, current, wanted, optional arguments) is a list after the client's change. Only other players can be added.";
{who, current, wanted, optional} = args;
added = $list_utils:assoc("added", optional);
removed = $list_utils:assoc("removed", optional);
if (added || removed)
  wanted = {@current, @added ? this:objects_in(added[2]) | {}};
  removed = removed ? this:objects_in(removed[2]) | {};
else
  removed = {};
endif
result = {};
for object in (wanted)
  if (object in removed)
  elseif (object in current || (object != who && valid(object) && is_player(object) && length(result) < this.max_listed))
    result = setadd(result, object);
  endif
endfor
return result;
.

@verb handle_friends this none this
{session, text, @optional} = args;
who = this:sender(session, caller);
wanted = this:objects_in(text);
{?current = {}} = this:state(who);
friends = this:amend(who, current, wanted, optional);
"The next guest is someone else: a guest's client keeps its own list.";
if (!$object_utils:isa(who, $guest))
  this:set_state(who, {friends});
  friends == wanted || this:transmit(who, "friends", {{"friends", toliteral(friends)}});
endif
.

@verb handle_gaglist this none this
{session, text, @optional} = args;
who = this:sender(session, caller);
argstr = "";
wanted = this:objects_in(text);
who:set_gaglist(@this:amend(who, who.gaglist, wanted, optional));
"The watcher corrects the client if the core's list is not the one it asked for.";
if (position = $list_utils:iassoc(who, this.listeners))
  this.listeners[position][3] = wanted;
endif
this:wake();
.
