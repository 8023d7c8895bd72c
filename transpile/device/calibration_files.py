"""Reads a calibration from a file of Cirq JSON."""

from __future__ import annotations

import json
import os
import pathlib
from typing import Any

import cirq
import cirq_google
from cirq_google.api import v2
from google.protobuf import json_format


def read_calibration(path: str | os.PathLike[str]) -> object:
    """Returns what the file holds, in any of the encodings that JSON may have."""
    data = pathlib.Path(path).read_bytes()
    try:
        text = data.decode(json.detect_encoding(data))
        # A proto's JSON has NaN only as a string.
        fields = json.loads(text, parse_constant=str)
        if isinstance(fields, dict) and fields.get("cirq_type") == "Calibration":
            return _calibration(fields["metrics"])
        return cirq.read_json(json_text=text)
    except Exception as error:  # Each class of Cirq's has its own errors for wrong fields.
        raise ValueError(
            f"{os.fspath(path)!r} is not Cirq JSON ({' '.join(str(error).split())}). "
            "Save the calibration with cirq.to_json."
        ) from error


def _calibration(fields: Any) -> cirq_google.Calibration:
    """Cirq's own reader stops at a key that it does not know, and at a value that is null."""
    snapshot = v2.metrics_pb2.MetricsSnapshot()
    json_format.ParseDict(fields, snapshot, ignore_unknown_fields=True)
    for metric in snapshot.metrics:
        for value in metric.values:
            if value.WhichOneof("val") is None:
                value.double_val = float("nan")
    return cirq_google.Calibration(snapshot)
