"""Changes to a written report that leave its checksums right."""

import hashlib
import json


def forge(folder, name, change):
    """Change a JSON file's value in place, or replace the text of any, and mend its checksum."""
    path = folder / name
    if callable(change):
        value = json.loads(path.read_text())
        change(value)
        change = json.dumps(value)
    path.write_text(change)
    if name != "report.json":
        digest = hashlib.sha256(path.read_bytes()).hexdigest()
        forge(folder, "report.json", put(["files", name], digest))


def put(keys, new):
    """Return a change that sets the value at some keys, or applies a function to it."""

    def change(value):
        *outer, last = keys.split() if isinstance(keys, str) else keys
        for key in outer:
            value = value[key]
        value[last] = new(value[last]) if callable(new) else new

    return change
