// Makes holder.(key) unless it exists. Given: holder, key, base, title, defined, settings.
// A property that exists keeps its value, so an upgrade loses nothing.
if (!(key in properties(holder)))
  if (typeof(object = $recycler:_create(base)) != OBJ)
    raise(object);
  endif
  add_property(holder, key, object, {player, "r"});
endif
object = holder.(key);
object.name = title;
object.r = 1;
object.w = object.f = 0;
for entry in (defined)
  entry[1] in properties(object) || add_property(object, entry[1], entry[3], {player, entry[2]});
endfor
for entry in (settings)
  if (entry[2] || $object_utils:has_property(object, entry[1]))
    object.(entry[1]) = entry[3];
  endif
endfor
