// The parent of the kit's MCP packages: finding a player's session, sending, and private state per player.
@object $moomux.package $mcp.package generic moomux package

@set version_range {"1.0", "1.0"}

@property players "" {}
@property states "" {}

@verb session this none this
":session(who) is the player's MCP session if it has negotiated this package, and otherwise $nothing.";
{who} = args;
if (caller != this)
  raise(E_PERM);
endif
session = $mcp:session_for(who);
if (`connected_seconds(who) >= 0 && session.connection == who && session:handles_package(this) && $mcp:package_name(this) ! ANY => 0')
  return session;
endif
return $nothing;
.

@verb reaches this none this
":reaches(who) is true if the player is connected and has negotiated this package.";
return valid(this:session(args[1]));
.

@verb sender this none this
":sender(session, caller) is the player whose client sent a message.";
"The framework lets any object pose as a session, so every handler starts here.";
"A handler's argstr holds the player's key and is inherited: empty it before calling code that is not a wizard's.";
{session, source} = args;
if (caller == this && source == this && `valid(session) && this:session(who = session.connection) == session ! ANY => 0')
  return who;
endif
raise(E_PERM);
.

@verb initialize_connection this none this
who = this:sender(caller, this);
caller:register_handlers($list_utils:slice(this.messages_in));
this:welcome(who);
.

@verb welcome this none this
":welcome(who) is called when the player's client has negotiated this package.";
.

@verb transmit this none this
":transmit(who, message, arguments) sends a message, and is false if the player lacks this package.";
{who, message, arguments} = args;
if (!caller_perms().wizard)
  raise(E_PERM);
elseif (!valid(session = this:session(who)))
  return 0;
endif
session:send(message, arguments);
return 1;
.

@verb header this none this
":header(who, message) is the start of a message line, key included, for what the framework cannot send.";
{who, message} = args;
if (caller != this)
  raise(E_PERM);
endif
return tostr("#$#", $mcp:package_name(this), message ? "-" + message | "", " ", this:session(who).authentication_key);
.

@verb plain this none this
":plain(lines) is the lines as strings, without the colour tags that ToastCore expands only in ordinary output.";
lines = {};
for line in (args[1])
  line = tostr(line);
  lines = {@lines, index(line, "[") ? `$ansi_utils:delete(line) ! E_PROPNF, E_INVIND, E_VERBNF => line' | line};
endfor
return lines;
.

@verb state this none this
":state(who) is the list that this package keeps for the player.";
if (caller != this)
  raise(E_PERM);
endif
position = args[1] in this.players;
return position ? this.states[position] | {};
.

@verb set_state this none this
{who, state} = args;
if (caller != this)
  raise(E_PERM);
endif
if (position = who in this.players)
  this.players = listdelete(this.players, position);
  this.states = listdelete(this.states, position);
endif
if (state)
  this.players = {@this.players, who};
  this.states = {@this.states, state};
endif
.
