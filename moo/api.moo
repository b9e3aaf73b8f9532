// $moomux: the verbs that MOO programmers call. It checks their rights and leaves the work to the packages.
@object $moomux $root_class moomux server kit

@set description {"Screens and questions for MCP clients, with plain text for other players.", "See `help $moomux:open', and likewise :write, :clear, :close, :ask and :has_screens."}

// Objects that may open screens for every player and ask them questions.
@property trusted r {}

// The installer's records: the release (empty until complete), the verbs it made, and its background task.
@property kit_version r ""
@property kit_verbs r {}
@property kit_task "" 0

// `help $moomux' calls the first on ToastCore, and the second on JHCore.
@verb help_msg this none this
return this.description;
.

@verb help_text this none this
return this.description;
.

@verb open this none this
":open(who, tag, title) opens a screen for a player, or retitles it. It stays open, across logins, until closed.";
"The calling object owns the screen, and gets :screen_input(who, tag, line) and :screen_closed(who, tag) from $moomux.screens.";
{who, tag, title} = args;
this:require_right(who, caller, caller_perms());
if (typeof(tag) != STR || length(tag) > 40 || !match(tag, "^[a-z0-9][a-z0-9_-]*$"))
  raise(E_INVARG, "A screen's tag is 1 to 40 letters, digits, hyphens and underscores.");
endif
if (screen = this.screens:find(who, tag))
  this:require_owner(who, screen, caller, caller_perms());
endif
this.screens:open(who, tag, tostr(title), caller);
.

@verb write this none this
":write(who, tag, line or list of lines) adds text to an open screen, unless the player gags its source.";
"A player without screens reads it as `[title] line'.";
{who, tag, text} = args;
this:require_right(who, caller, caller_perms());
screen = this:require_owner(who, this.screens:find(who, tag), caller, caller_perms());
this.screens:write(who, screen, typeof(text) == LIST ? text | {text});
.

@verb clear this none this
":clear(who, tag) empties the view of an open screen.";
{who, tag} = args;
this:require_right(who, caller, caller_perms());
screen = this:require_owner(who, this.screens:find(who, tag), caller, caller_perms());
this.screens:transmit(who, "cls", {{"tag", screen[1]}});
.

@verb close this none this
":close(who, tag) closes a screen if it is open. Its owner may always do so.";
{who, tag} = args;
if (screen = this.screens:find(who, tag))
  this.screens:close(who, this:require_owner(who, screen, caller, caller_perms()));
endif
.

@verb ask this none this
":ask(who, kind, title, text [, choices]) suspends until the player answers, and returns the answer:";
"  \"message\": 1.  \"confirm\": 1 or 0.  \"text\", \"password\": a string.  \"number\": an integer or a float.";
"  \"choice\": a position in choices, a list of strings.";
"It returns E_NONE if the player refuses, gags the source, is not connected or leaves.";
{who, kind, title, text, ?choices = {}} = args;
this:require_right(who, caller, caller_perms());
kinds = {"message", "confirm", "text", "password", "number", "choice"};
if (!(position = kind in kinds))
  raise(E_INVARG, "The kind of a question is one of " + toliteral(kinds) + ".");
elseif (typeof(choices) != LIST || (kind == "choice") != (choices != {}))
  raise(E_INVARG, "A \"choice\" question needs a list of choices, and the other kinds take none.");
endif
return this.dialogs:ask(who, kinds[position], tostr(title), tostr(text), choices);
.

@verb has_screens this none this
":has_screens(who) is true if the player is connected with a client that shows screens.";
{who} = args;
return this.screens:reaches(who);
.

@verb has_right this none this
":has_right(who, object, perms) is true if code on that object, running with those permissions, may address the player.";
{who, object, perms} = args;
if (!caller_perms().wizard)
  raise(E_PERM);
endif
return perms == who || $perm_utils:controls(perms, who) || object in this.trusted || `object in who.features ! E_PROPNF, E_TYPE => 0';
.

@verb require_right this none this
{who, object, perms} = args;
if (caller != this)
  raise(E_PERM);
elseif (typeof(who) != OBJ || !valid(who) || !is_player(who))
  raise(E_INVARG, toliteral(who) + " is not a player.");
elseif (!this:has_right(who, object, perms))
  raise(E_PERM, "Only a wizard, the player, one of the player's features or an object in $moomux.trusted may do that.");
endif
.

@verb require_owner this none this
{who, screen, object, perms} = args;
if (caller != this)
  raise(E_PERM);
elseif (!screen)
  raise(E_INVARG, "That screen is not open.");
endif
"Every eval has the caller #-1, so that owns nothing.";
if (!(object == screen[3] && valid(object) || perms == who || $perm_utils:controls(perms, who)))
  raise(E_PERM, "That screen belongs to another object.");
endif
return screen;
.
