// A worked example: a chat channel on its own screen.
// It needs no wizard's rights. A player who adds it as a feature thereby lets it open a screen.
@object $moomux.chat $feature Chat

@set description "A chat channel on a screen of its own. Type there, or use `chat <text>' anywhere. Remove the feature to leave."
@set aliases {"Chat"}
@set feature_ok 1
@set feature_verbs {"chat"}
@set-if-defined commands {"chat"}

@property members "" {}

@verb feature_add this none this
{who} = args;
caller == who && this:join(who);
.

@verb feature_remove this none this
{who} = args;
if (caller == who)
  this.members = setremove(this.members, who);
  $moomux:close(who, "chat");
endif
.

@verb chat any any any
"chat <text> says something on the channel; chat alone opens its screen.";
if (caller_perms() != player)
  raise(E_PERM);
endif
this:join(player);
argstr && this:broadcast(player, argstr);
.

@verb screen_input this none this
{who, tag, line} = args;
if (caller != $moomux.screens)
  raise(E_PERM);
endif
line && this:broadcast(who, line);
.

@verb screen_closed this none this
{who, tag} = args;
if (caller != $moomux.screens)
  raise(E_PERM);
endif
this.members = setremove(this.members, who);
who:tell("You leave the channel. Type `chat' to come back.");
.

@verb join this none this
{who} = args;
if (caller != this)
  raise(E_PERM);
endif
$moomux:open(who, "chat", this.name);
if (!(who in this.members))
  this.members = {@this.members, who};
  $moomux:write(who, "chat", "You join the channel. Talk with `chat <text>'" + ($moomux:has_screens(who) ? ", or just type here." | "."));
endif
.

@verb broadcast this none this
{speaker, text} = args;
if (caller != this)
  raise(E_PERM);
endif
line = text[1] == ":" ? tostr("* ", speaker.name, " ", text[2..$]) | tostr(speaker.name, ": ", text);
for who in (connected_players())
  if (who in this.members)
    "One member's broken :tell must not silence the rest.";
    `$moomux:write(who, "chat", line) ! ANY';
    $command_utils:suspend_if_needed(0);
  endif
endfor
.
