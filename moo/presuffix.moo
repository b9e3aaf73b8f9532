// Runs a command and brackets its output.
// The end is an out-of-band line queued behind the command: unlike SUFFIX, a command that reads input cannot swallow it.
@package $moomux.presuffix dns-com-vmoo-presuffix

@set messages_in {{"run", {"id", "command"}}, {"finished", {"id"}}}

@verb handle_run this none this
{session, id, command, @rest} = args;
who = this:sender(session, caller);
id = tostr(id);
command = tostr(command);
finished = tostr(this:header(who, "finished"), " id: ", toliteral(id));
this:transmit(who, "begin", {{"id", id}});
set_task_perms(who);
"Both go to the front of the queue, so the last one runs first.";
force_input(who, finished, 1);
force_input(who, match(command, "^#%$[#\"]") ? "#$\"" + command | command, 1);
.

@verb handle_finished this none this
{session, id, @rest} = args;
this:transmit(this:sender(session, caller), "end", {{"id", id}});
.
