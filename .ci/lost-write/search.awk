# Lists the Boolean locals that a function of MIR reads and never writes. Exits with 1 if there are any.

/^[^ \/}]/ { name = $0; split("", unwritten); split("", read) }
/^ +let (mut )?_[0-9]+: bool;/ { match($0, /_[0-9]+/); unwritten[substr($0, RSTART, RLENGTH)]; next }
/^ +debug / { next }
/^ +_[0-9]+ = / { delete unwritten[$1] }
/(copy|move) _|&/ {
  for (rest = $0; match(rest, /(copy |move |&|&mut |&raw mut |&raw const )_[0-9]+/); rest = substr(rest, RSTART + RLENGTH)) {
    use = local = substr(rest, RSTART, RLENGTH)
    sub(/^[^_]*/, "", local)
    if (use ~ /mut /) delete unwritten[local]; else read[local]
  }
}
/^}/ {
  for (local in unwritten) if (local in read) { print local " is never written in " name; found = 1 }
  split("", unwritten)
}
END { exit found }
