// Adds or replaces one verb. Given: object, name, specifiers, code, and size, the length of the code.
if (length(tostr(@code)) != size)
  raise(E_INVARG, "the code was altered on the way; clear your eval substitutions");
endif
name in verbs(object) || add_verb(object, {player, "rxd", name}, specifiers);
$moomux.kit_verbs = setadd($moomux.kit_verbs, {object, name});
if (errors = set_verb_code(object, name, code))
  raise(E_INVARG, errors[1]);
endif
set_verb_info(object, name, {player, "rxd", name});
set_verb_args(object, name, specifiers);
