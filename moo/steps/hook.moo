// Offers each page to the client first. The core's verb is only renamed, so it can be put back untouched.
if (!("receive_page_without_moomux" in verbs($player)))
  add_verb($player, {player, "rxd", "receive_page_with_moomux"}, {"this", "none", "this"});
  errors = set_verb_code($player, "receive_page_with_moomux", {
    "if (`$moomux.pages:deliver(this, args) ! ANY')",
    "return 1;",
    "endif",
    "set_task_perms(caller_perms());",
    "return this:receive_page_without_moomux(@args);"});
  if (errors)
    delete_verb($player, "receive_page_with_moomux");
    raise(E_INVARG, errors[1]);
  endif
  set_verb_info($player, "receive_page", {@verb_info($player, "receive_page")[1..2], "receive_page_without_moomux"});
  set_verb_info($player, "receive_page_with_moomux", {player, "rxd", "receive_page"});
endif
set_verb_info($player, "receive_page", {player, "rxd", "receive_page"});
