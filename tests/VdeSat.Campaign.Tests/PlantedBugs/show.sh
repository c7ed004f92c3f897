#!/usr/bin/env bash
# Shows that the campaign finds bugs. It plants each patch of this folder in a scratch copy of the source, runs the campaign until it
# fails, and replays the seed that it printed. The first line of a patch is the failure that is expected.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
(cd "$here/../../.." && git ls-files -z --cached --others --exclude-standard | xargs -0 cp --parents -t "$copy")
cd "$copy"
campaign() { dotnet tests/VdeSat.Campaign.Tests/bin/Release/net10.0/VdeSat.Campaign.Tests.dll "$@" | grep -m1 FAILED || true; }

status=0
for patch in "$here"/*.patch; do
  echo "== $(basename "$patch" .patch)"
  git apply "$patch"
  dotnet build tests/VdeSat.Campaign.Tests -c Release -m:1 -v q --nologo -p:RunAnalyzers=false > build.log || { cat build.log; exit 2; }
  found=$(campaign run 10000)
  echo "${found:-NOT FOUND}"
  if [[ $found != *"$(head -1 "$patch")"* ]]; then
    status=1
  elif [ "$(campaign trace "$(cut -d' ' -f2 <<< "$found")")" = "$found" ]; then
    echo "The seed repeats it."
  else
    echo "THE SEED DOES NOT REPEAT IT"
    status=1
  fi
  git apply --reverse "$patch"
done
exit $status
