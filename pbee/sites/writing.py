"""A site as the text of its file."""

import json
from typing import Any

from pbee.sites.site import Site


def as_toml(site: Site, comment: str) -> str:
    data = site.model_dump(mode="json", exclude_none=True)
    data["targets"] = [target.model_dump(exclude_defaults=True) for target in site.targets]
    tables = {"ground_motion": data.pop("ground_motion")}
    tables |= {
        f"sources.{name if name.isascii() else _value(name)}": keys for name, keys in data.pop("sources").items()
    }
    lines = [*(f"# {''.join(filter(str.isprintable, line))}" for line in comment.splitlines()), *_pairs(data)]
    for head, keys in tables.items():
        lines += ["", f"[{head}]", *_pairs(keys)]
    return "\n".join(lines) + "\n"


def _pairs(table: dict[str, Any]) -> list[str]:
    lines = []
    for key, value in table.items():
        text = _value(value)
        if isinstance(value, list) and len(text) > 100:
            text = "[\n" + "".join(f"    {_value(item)},\n" for item in value) + "]"
        lines.append(f"{key} = {text}")
    return lines


def _value(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    if not isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "")
    if value.get("distribution") == "constant":
        return _value(value["mean"])
    return "{ " + ", ".join(f"{key} = {_value(item)}" for key, item in value.items()) + " }"
