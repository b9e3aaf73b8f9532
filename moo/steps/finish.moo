// Deletes the verbs that only an earlier release had. Given: current, a list of {object, verb name}, and version.
for entry in ($moomux.kit_verbs)
  entry in current || `delete_verb(@entry) ! E_VERBNF, E_INVARG';
endfor
$moomux.kit_verbs = current;
$moomux.kit_version = version;
