// Given: packages, a list of {name, object}. Sets changed, retired and dropped for announce.moo.
changed = 0;
retired = {};
dropped = $nothing;
for entry in (packages)
  if ($mcp.registry:match_package(entry[1]) != entry[2])
    $mcp.registry:add_package(@entry);
    changed = 1;
  endif
  $mcp.registry:match_package(entry[1]) == entry[2] || raise(E_INVARG, "the registry refused " + entry[1]);
endfor
