"""The JSON forms of an instance and a solution, and their checked decoding."""

from bppkit.model.file_format.instance_builder import (
    exact_sides,
    instance_from_record,
    stock_from_record,
)
from bppkit.model.file_format.json_text import encode_json, parse_json
from bppkit.model.file_format.records import (
    FORMAT,
    VERSIONS,
    EntryRecord,
    InstanceRecord,
    ItemRecord,
    OffcutRecord,
    SolutionRecord,
    StockRecord,
    Whole,
    convert,
    version_for,
)

__all__ = [
    "FORMAT",
    "VERSIONS",
    "EntryRecord",
    "InstanceRecord",
    "ItemRecord",
    "OffcutRecord",
    "SolutionRecord",
    "StockRecord",
    "Whole",
    "convert",
    "encode_json",
    "exact_sides",
    "instance_from_record",
    "parse_json",
    "stock_from_record",
    "version_for",
]
