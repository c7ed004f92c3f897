#!/usr/bin/env bash
# Fuzzes parsers with AFL++ (Debian: afl++), after `dotnet build -c Release`. docs/proof.md has the method.
# usage: fuzz.sh SECONDS_EACH [TARGET...]    Results go to $OUT, or out/fuzz, and a later run goes on from them.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
seconds=${1:?usage: fuzz.sh SECONDS_EACH [TARGET...]}
shift
out=$(realpath -m "${OUT:-$here/../../out/fuzz}")
plain=$here/bin/Release/net10.0
program=VdeSat.Fuzz.Tests.dll

mkdir -p "$out"
rm -rf "$out/bin"
cp -r "$plain" "$out/bin"
dotnet "$plain/$program" instrument "$out/bin"
dotnet "$plain/$program" seeds "$out/seeds"
VDESAT_FUZZ_SCRATCH=$(mktemp -d /dev/shm/vdesat-fuzz.XXXXXX)
export VDESAT_FUZZ_SCRATCH
trap 'rm -rf "$VDESAT_FUZZ_SCRATCH"' EXIT

# The program that AFL++ starts is dotnet, which it cannot recognise as instrumented. A crash is an exception, and dumps no core.
export AFL_SKIP_BIN_CHECK=1 AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES=1 AFL_SKIP_CPUFREQ=1 AFL_NO_AFFINITY=1 AFL_NO_UI=1
export AFL_AUTORESUME=1 AFL_FAST_CAL=1 AFL_DISABLE_TRIM=1 AFL_MAP_SIZE=65536 AFL_FORKSRV_INIT_TMOUT=300000

status=0
for target in ${@:-$(dotnet "$plain/$program" list)}; do
  afl-fuzz -i "$out/seeds/$target" -o "$out/$target" -V "$seconds" -t 60000 -m none -G 131072 \
    -- dotnet "$out/bin/$program" serve "$target" > "$out/$target.log" 2>&1 || {
    echo "$target stopped: see $out/$target.log. An input that never ends is left in $out/$target/default/.cur_input."
    status=1
    continue
  }
  awk -v name="$target" '{ value[$1] = $3 } END { printf "%-18s %9d inputs %6d edges %4d crashes\n",
    name, value["execs_done"], value["edges_found"], value["saved_crashes"] }' "$out/$target/default/fuzzer_stats"
  if compgen -G "$out/$target/default/crashes/id*" > /dev/null; then
    echo "  to see them: dotnet $plain/$program replay $target $out/$target/default/crashes/id*"
    status=1
  fi
done
exit $status
