"""What pyOpenMS does not pass on from the head of an mzML or mzXML file: analysers and the unit of time."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from acyl.errors import InputError
from acyl.io.instruments import Instrument
from acyl.io.xml_walk import walk

_SCAN_START_TIME = "MS:1000016"
_MINUTE = "UO:0000031"
_NOT_A_MODEL = {"MS:1000529", "MS:1000032", "MS:1000236"}  # serial number, customization, transmission
_SECONDS_IN = {
    "UO:0000010": 1.0,
    "MS:1000039": 1.0,
    "second": 1.0,
    "MS:1000038": 60.0,
    "minute": 60.0,
    "UO:0000028": 1e-3,
    "millisecond": 1e-3,
    "UO:0000029": 1e-6,
    "microsecond": 1e-6,
    "UO:0000032": 3600.0,
    "hour": 3600.0,
}


@dataclass(frozen=True)
class Header:
    instrument: Instrument
    time_factor: float = 1.0  # pyOpenMS takes every unit but UO's minute for seconds; this corrects it
    notes: tuple[str, ...] = ()


def read_mzml_header(path: Path) -> Header:
    groups: dict[str, list[dict[str, str]]] = defaultdict(list)
    analysers: dict[str, str] = defaultdict(str)
    model = owner = default = ""
    time_factor, notes, spectra = 1.0, [], 0
    open_tags = [""]
    for tag, attributes, _, line in walk(path):
        if tag.startswith("/"):
            open_tags.pop()
            continue
        parent = open_tags[-1]
        open_tags.append(tag)
        spectra += tag == "spectrum"
        if tag == "chromatogramList" or spectra > 20:
            break
        if tag in ("referenceableParamGroup", "instrumentConfiguration"):
            owner = attributes.get("id", "")
        elif tag == "run":
            default = attributes.get("defaultInstrumentConfigurationRef", "")
        elif attributes.get("accession") == _SCAN_START_TIME:
            if not attributes.keys() & {"unitAccession", "unitName"}:
                notes.append("The file gives no unit for its times; they were taken to be seconds.")
            else:
                time_factor = _time_factor(attributes, path, line)
            break
        elif tag in ("cvParam", "referenceableParamGroupRef"):
            for term in [attributes] if tag == "cvParam" else list(groups[attributes.get("ref", "")]):
                name = term.get("name", "")
                if parent == "referenceableParamGroup":
                    groups[owner].append(term)
                elif parent == "analyzer":
                    analysers[owner] += f"{name} "
                elif parent == "instrumentConfiguration" and term.get("accession") not in _NOT_A_MODEL:
                    model = model or term.get("value") or name.removesuffix("instrument model").strip()
    return Header(Instrument(model, dict(analysers), default), time_factor, tuple(notes))


def read_mzxml_header(path: Path) -> Header:
    analysers: dict[str, str] = {}
    model = configuration = ""
    for tag, attributes, _, _ in walk(path):
        if tag == "scan":
            break
        if tag == "msInstrument":
            configuration = attributes.get("msInstrumentID") or attributes.get("id", "")
        elif tag == "msModel" and attributes.get("value", "").lower() != "unknown":
            model = model or attributes.get("value", "")
        elif tag == "msMassAnalyzer":
            analysers[configuration] = attributes.get("value", "")
    return Header(Instrument(model, analysers, next(iter(analysers), "")))


def _time_factor(term: dict[str, str], path: Path, line: int) -> float:
    accession, name = term.get("unitAccession", ""), term.get("unitName", "")
    if accession == _MINUTE:
        return 1.0
    factor = _SECONDS_IN.get(accession) or _SECONDS_IN.get(name.lower().removesuffix("s"))
    if factor is None:
        raise InputError(f"'{name or accession}' is not a known unit of time", path, f"line {line}")
    return factor
