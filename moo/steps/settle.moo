// The result is "busy" while the task of announce.moo lasts.
for task in (queued_tasks())
  if (task[1] == $moomux.kit_task)
    result = "busy";
  endif
endfor
