// Sets record to the property name of o, as {{owner, perms}, literal, a hash of those}.
// The literal is 0 for a value that is too large to keep in a manifest.
record = {property_info(o, name)[1..2], value_bytes(o.(name)) < 200000 && toliteral(o.(name))};
record = {@record, string_hash(toliteral(record))};
