"""Encodes the result of `get_unique_key` as the JSON that `bst` hashes."""

import json
import re

# Matches a JSON string, or a number's exponent that is padded with a zero.
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|e-0(\d)')
_ESCAPE = re.compile(r"\\(u007f|.)")


def encode_key(key: object) -> str:
    """Encodes as ujson, which `bst` uses. Unlike `json`, ujson does not escape DEL or pad exponents with a zero."""
    text = json.dumps(key, sort_keys=True, separators=(",", ":"))
    return _TOKEN.sub(_as_ujson, text) if "\\u007f" in text or "e-0" in text else text


def _as_ujson(token: re.Match[str]) -> str:
    if token[1]:
        return f"e-{token[1]}"
    return _ESCAPE.sub(lambda escape: "\x7f" if escape[1] == "u007f" else escape[0], token[0])
