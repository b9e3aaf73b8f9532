// Sets changed, retired and dropped for announce.moo.
changed = 1;
retired = {};
dropped = `$moomux.chat ! E_PROPNF => $nothing';
for entry in ($mcp.registry:packages())
  if (valid(entry[2]) && parent(entry[2]) == `$moomux.package ! E_PROPNF')
    retired = {@retired, entry[1]};
  endif
endfor
