"""Builders of tiny mzML and mzXML files."""

import base64
import zlib

import numpy as np
import pytest


class Xml:
    @staticmethod
    def term(accession, name="", value="", more=""):
        return f'<cvParam cvRef="MS" accession="MS:{accession}" name="{name}" value="{value}" {more}/>\n'

    def array(self, values, kind, compress=True):
        data = np.asarray(values, "<f8").tobytes()
        text = base64.b64encode(zlib.compress(data) if compress else data).decode()
        terms = self.term(1000523) + self.term(1000574 if compress else 1000576) + kind
        return (
            f'<binaryDataArray encodedLength="{len(text)}">{terms}<binary>{text}</binary></binaryDataArray>'
        )

    def precursor(self, mz, width=1.0, activation=1000422, target=None, charge=1):
        term = self.term
        window = term(1000827, "", target or mz) + term(1000828, "", width / 2) + term(1000829, "", width / 2)
        return (
            f"<precursor><isolationWindow>{window}</isolationWindow><selectedIonList count='1'><selectedIon>"
            f"{term(1000744, '', mz)}{term(1000041, '', charge)}</selectedIon></selectedIonList>"
            f"<activation>{term(activation)}</activation></precursor>"
        )

    def spectrum(
        self,
        level=1,
        mz=(184.0733, 760.5851),
        intensity=(100, 20),
        *,
        time=1.5,
        unit='unitAccession="UO:0000031" unitName="minute"',
        polarity=1,
        precursors="",
        terms="",
        scan_terms="",
        configuration="IC0",
        arrays="",
        compress=True,
        name="scan=@",
    ):
        terms += self.term(1000511, "ms level", level) if level else ""
        terms += {1: self.term(1000130), -1: self.term(1000129), 0: ""}[polarity]
        arrays += self.array(mz, self.term(1000514, "m/z array"), compress)
        arrays += self.array(intensity, self.term(1000515, "intensity array"), compress)
        return (
            f'<spectrum index="@" id="{name}" defaultArrayLength="{len(mz)}">{terms}<scanList count="1">'
            f'<scan instrumentConfigurationRef="{configuration}">'
            f"{self.term(1000016, 'scan start time', time, unit)}{scan_terms}</scan></scanList>"
            f'<precursorList count="1">{precursors}</precursorList>'
            f'<binaryDataArrayList count="2">{arrays}</binaryDataArrayList></spectrum>\n'
        )

    def mzml(self, *spectra, model="", analysers=("",)):
        configurations = "".join(
            f'<instrumentConfiguration id="IC{i}"><referenceableParamGroupRef ref="common"/>'
            f'<componentList count="1"><analyzer order="1">{self.term(1000443, analyser)}</analyzer>'
            "</componentList></instrumentConfiguration>"
            for i, analyser in enumerate(analysers)
        )
        numbered = "".join(text.replace('@"', f'{i}"', 2) for i, text in enumerate(spectra, 1))
        return (
            '<?xml version="1.0" encoding="utf-8"?>\n'
            '<mzML xmlns="http://psi.hupo.org/ms/mzml" version="1.1.0">'
            '<referenceableParamGroupList count="1"><referenceableParamGroup id="common">'
            f"{self.term(1000031, 'instrument model', model)}</referenceableParamGroup>"
            '</referenceableParamGroupList><instrumentConfigurationList count="1">'
            f"{configurations}</instrumentConfigurationList>"
            '<run id="r" defaultInstrumentConfigurationRef="IC0">'
            f'<spectrumList count="{len(spectra)}" defaultDataProcessingRef="none">\n{numbered}'
            "</spectrumList></run></mzML>\n"
        )

    @staticmethod
    def mzxml():
        """An Orbitrap survey scan with an ion-trap MS2 nested in it."""
        peaks = base64.b64encode(np.array([184.0733, 100, 478.3, 7, 760.5851, 20], ">f8").tobytes()).decode()
        peaks = f'<peaks precision="64" byteOrder="network" contentType="m/z-int">{peaks}</peaks>'
        return f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<mzXML><msRun scanCount="2">
<msInstrument msInstrumentID="1"><msModel category="msModel" value="LTQ Orbitrap"/>
<msMassAnalyzer category="msMassAnalyzer" value="orbitrap"/></msInstrument>
<msInstrument msInstrumentID="2"><msMassAnalyzer category="msMassAnalyzer" value="ITMS"/></msInstrument>
<scan num="7" msLevel="1" peaksCount="3" polarity="-" retentionTime="PT1M30S" msInstrumentID="1">{peaks}
<scan num="8" msLevel="2" peaksCount="3" msInstrumentID="2">
<precursorMz precursorIntensity="1" activationMethod="cid" windowWideness="2">760.5</precursorMz>{peaks}
</scan></scan></msRun></mzXML>
"""


@pytest.fixture
def xml():
    return Xml()


@pytest.fixture
def save(tmp_path):
    def save(content, name="file"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
