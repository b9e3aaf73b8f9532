// Recycles holder.(key) if it exists. Given: holder, key.
if (key in properties(holder))
  if ($mcp.registry:package_name(object = holder.(key)))
    raise(E_INVARG, "it is still in $mcp.registry");
  elseif (valid(object) && typeof(error = $recycler:_recycle(object)) == ERR)
    raise(error);
  endif
  delete_property(holder, key);
endif
