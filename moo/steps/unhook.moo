// Puts the core's own verb back.
if ("receive_page_without_moomux" in verbs($player))
  delete_verb($player, "receive_page");
  set_verb_info($player, "receive_page_without_moomux", {@verb_info($player, "receive_page_without_moomux")[1..2], "receive_page"});
endif
$moomux.kit_version = "";
