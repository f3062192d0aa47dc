#!/bin/sh
# Adds this folder's ECGI Viewer to the user's menu, and lets it open .ecgi files. Run it again after a move.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
share=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$share/applications" "$share/mime/packages" "$share/icons/hicolor/scalable/apps"
cp "$here/ecgi-viewer.xml" "$share/mime/packages/"
cp "$here/ecgi-viewer.svg" "$share/icons/hicolor/scalable/apps/"
{
    grep -v '^Exec=' "$here/ecgi-viewer.desktop"
    printf 'Exec="%s/ecgi-viewer" %%F\n' "$here"
} > "$share/applications/ecgi-viewer.desktop"
if command -v update-mime-database > /dev/null; then update-mime-database "$share/mime"; fi
if command -v update-desktop-database > /dev/null; then update-desktop-database "$share/applications"; fi
echo "ECGI Viewer is in the menu."
