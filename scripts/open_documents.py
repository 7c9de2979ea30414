"""Marks the documents in a release's rustdoc JSON as `non_exhaustive`, in place.

Callers are told to build a document from `Default` or from JSON, so a new field on one is no break.
A new field on any other struct still is.
"""

import json
import sys
from pathlib import Path
from typing import Any

Item = dict[str, Any]


def traits(struct: Item, index: dict[str, Item]) -> set[str]:
    blocks = (index[str(block)]["inner"]["impl"] for block in struct["impls"])
    return {block["trait"]["path"].rpartition("::")[2] for block in blocks if block["trait"]}


def main() -> None:
    path = Path(sys.argv[1])
    crate = json.loads(path.read_text())
    for item in crate["index"].values():
        struct = item["inner"].get("struct")
        implemented = traits(struct, crate["index"]) if struct else set()
        is_document = "Deserialize" in implemented or "/document/" in str(item["span"])
        if is_document and "Default" in implemented:
            item["attrs"].append("non_exhaustive")
    path.write_text(json.dumps(crate))


if __name__ == "__main__":
    main()
