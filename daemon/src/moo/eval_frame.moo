// What surrounds a front end's program. `evals.rs` sets mark, sizes and input, drops these
// comments and joins the lines.
notify(player, mark + " 0 begin");
result = 0;
sent = 0;
try
  if (length(tostr(@input)) in sizes)
    PROGRAM
    answer = encode_binary(toliteral(result));
    size = length(answer);
    for part in [0..(size - 1) / 4000]
      // A full buffer would drop lines, the player's pages among them, so it is kept half empty.
      pause = 0;
      while (buffered_output_length(player) > 24000 || ticks_left() < 2000 || seconds_left() < 2)
        suspend(pause);
        pause = 1;
      endwhile
      // The bar keeps a space at the end from being trimmed.
      notify(player, tostr(mark, " ", sent = sent + 1, " data ", answer[part * 4000 + 1..min(size, part * 4000 + 4000)], "|"));
    endfor
    ending = tostr("end ", size);
  else
    ending = "altered";
  endif
except raised (ANY)
  ending = tostr("raised ", raised[2]);
endtry
notify(player, tostr(mark, " ", sent + 1, " ", ending));
// Otherwise the core would print the value, and perhaps the time taken.
kill_task(task_id());
