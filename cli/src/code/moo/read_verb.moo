// Sets record to verb i of o, as {{owner, perms, names}, args, code, a hash of those}.
record = {verb_info(o, i), verb_args(o, i), verb_code(o, i, 0, 1)};
record = {@record, string_hash(toliteral(record))};
