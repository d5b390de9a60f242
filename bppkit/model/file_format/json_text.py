"""Reading and writing JSON text with exact numbers."""

import re
from decimal import Decimal
from typing import Any

import msgspec
import numpy as np

from bppkit.base import limits
from bppkit.base.errors import InputError


def parse_json(text: str) -> Any:
    """Parse JSON text, with every fractional number as a Decimal."""
    data = text.encode("utf-8", "replace")
    if _depth(data) > limits.JSON_DEPTH:
        raise InputError(f"the JSON nests deeper than the limit of {limits.JSON_DEPTH}")
    try:
        return msgspec.json.Decoder(float_hook=_number).decode(data)
    except (msgspec.DecodeError, ArithmeticError, ValueError) as error:
        position = re.search(r"\(byte (\d+)\)", str(error))
        line = data.count(b"\n", 0, int(position[1]) if position else len(data) - 1) + 1
        raise InputError(f"line {line}: not valid JSON: {error}") from None


def encode_json(document: dict[str, Any]) -> bytes:
    """Write JSON with a line for each key and each record of a list: small, yet readable."""
    encode = msgspec.json.Encoder(decimal_format="number").encode

    def lines(value: Any, indent: bytes) -> bytes:
        """Encode a value. Only the two outer levels of objects are spread over lines."""
        inner = b",\n  " + indent
        if isinstance(value, dict) and value and len(indent) < 4:
            body = (encode(key) + b": " + lines(v, indent + b"  ") for key, v in value.items())
            return b"{" + inner[1:] + inner.join(body) + b"\n" + indent + b"}"
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return b"[" + inner[1:] + inner.join(map(encode, value)) + b"\n" + indent + b"]"
        return encode(value)

    return lines(document, b"") + b"\n"


def _number(text: str) -> Decimal | int:
    """Return a JSON number with a point or an exponent: as an int if it is whole."""
    number = Decimal(text)
    return int(number) if number.adjusted() < 19 and number == number.to_integral() else number


def _depth(data: bytes) -> int:
    """Return how deeply the brackets of a JSON text nest, outside its strings."""
    bare = re.sub(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', b"", data)
    brackets = np.frombuffer(bare.translate(None, bytes(set(range(256)) - set(b"[]{}"))), np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    return int(steps.cumsum(dtype=np.int32).max(initial=0))
