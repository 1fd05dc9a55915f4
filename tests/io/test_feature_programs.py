"""A tiny table in each program's layout."""

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal

from acyl.errors import InputError
from acyl.io.features import read_features

ACYL = """id~name~species~lipid_class~adduct~mz~evidence~score~q_value~rt_min~mean~02
L0001~Cer 42:1;O2~Cer 42:1;O2~Cer~[M+H]+~650.6446~class~12.5~0.001~9.125~0~
"""
ASARI = """id_number~mz~rtime~rtime_left_base~rtime_right_base~peak_area~snr~detection_counts~a~b
F1~490.2552~30~24~45~900~5~1~900~0
"""
DIFFREPORT = """"",name,fold,tstat,pvalue,mzmed,mzmin,mzmax,rtmed,rtmin,rtmax,npeaks,KO,WT,metlin,ko1,wt1,wt2
1,M760T300,2.5,4,0.01,760.5851,760.58,760.59,300,299,301,3,1,2,,10,20,NA
2,M496T90,1.5,2,0.2,496.3398,496.33,496.34,90,89,91,2,0,1,,0,7,8
"""
PEAK_TABLE = """mz~mzmin~mzmax~rt~rtmin~rtmax~npeaks~data~a~b
FT1~760.5851~760.58~760.59~300~299~301~2~2~10~20
FT2~496.3398~496.33~496.34~90~89~91~1~1~0~7
"""
DEFINITIONS = """,mzmed,mzmin,mzmax,rtmed,rtmin,rtmax,npeaks,KO,WT,peakidx,ms_level
FT1,760.5851,760.58,760.59,300,299,301,400,200,150,"c(1, 2)",1
"""
MS_DIAL_HEADER = "Alignment ID~Average Rt(min)~Average Mz~Metabolite name~Adduct type~Fill %~MS/MS spectrum"
MS_DIAL = f"""~~~~~~Class~1~pool~fed~NA~NA
~~~~~~File type~Blank~QC~Sample~NA~NA
~~~~~~Injection order~1~2~3~NA~NA
~~~~~~Batch ID~1~1~1~Average~Stdev
{MS_DIAL_HEADER}~b~q~s~fed~fed
0~1.5~255.233~FA 16:0~[M-H]-~1~null~0~20~30~30~0
1~2.25~300.1~Unknown~[M+Cl]-~0.5~"1:2 3:4"~4~5~6~6~0
"""
MZMINE_2 = """row ID,row m/z,row retention time,row identity (main ID),a.mzML Peak height,a.mzML Peak area,\
b 1.raw filtered Peak area,a.mzML Peak RT start,a.mzML Peak RT end,
7,760.5851,5.5,PC 34:1,1,10.5,0,5.25,5.75,
"""
MZMINE_4 = """id,mz,rt,rt_range:min,rt_range:max,area,ion_identities:ion_identities,\
lipid_annotations:lipid_annotations,datafile:a.mzML:height,datafile:a.mzML:area,datafile:b.mzML:area
7,760.5851,5.5,5.25,5.75,1.05E1,[M+H]+,PC 34:1,1,1.05E1,
"""
LIPIDSEARCH_4 = """#[c-1]:liver_1.raw
#[s1-1]:liver_2.raw

Rej.~LipidIon~Class~FattyAcid~CalcMz~GroupArea[c]~Area[c-1]~Area[s1-1]~Rt[c-1]~Rt[s1-1]~ObsMz[c-1]~ObsMz[s1-1]
0~PC(16:0/18:1)+H~PC~(16:0/18:1)~760.5851~10~10~20~5~6~760.584~760.586
1~Cer(d18:1/24:0)+H-H2O~Cer~(d18:1/24:0)~632.634~0~0~5~0~9~~632.635
"""
MWTAB = """#METABOLOMICS WORKBENCH STUDY_ID:ST000001
PR:PROJECT_SUMMARY   ~"Quoted" words; then more
SUBJECT_SAMPLE_FACTORS   ~-~a~Diet:fat~
SUBJECT_SAMPLE_FACTORS   ~-~b~Diet:QC | Sex:QC~
MS:ION_MODE   ~NEGATIVE
MS_METABOLITE_DATA_START
Samples~a~b
FA 16:0~1.250~
FA 18:1~3~4
MS_METABOLITE_DATA_END
METABOLITES_START
metabolite_name~moverz_quant~retention time (s)
FA 18:1~281.2486~90
METABOLITES_END
"""
MZTAB = """MTD~mzTab-version~2.0.0-M
MTD~ms_run[1]-location~file:///C:/data/liver%201.mzML
MTD~ms_run[2]-location~file:///C:/data/b.mzML
MTD~ms_run[1]-scan_polarity[1]~[MS, MS:1000130, positive scan, ]
MTD~assay[1]-ms_run_ref~ms_run[1]
MTD~assay[2]-ms_run_ref~ms_run[2]
MTD~study_variable[1]~fed
MTD~study_variable[1]-assay_refs~assay[1] | assay[2]

SMH~SML_ID~SMF_ID_REFS~chemical_name~abundance_assay[1]~abundance_assay[2]~abundance_study_variable[1]
SML~4~2|1~PC 34:1~30~null~30
SML~5~null~null~1~3~2

SFH~SMF_ID~adduct_ion~exp_mass_to_charge~retention_time_in_seconds~retention_time_in_seconds_start~\
retention_time_in_seconds_end~abundance_assay[1]~abundance_assay[2]
SMF~1~[M+Na]1+~782.567~301~null~null~10~null
SMF~2~[M+H]1+~760.5851~300~270~330~20~null
"""


@pytest.fixture
def read(save):
    return lambda text, **options: read_features(save(text.replace("~", "\t")), **options)


def test_acyl(read):
    table = read(ACYL)
    assert (table.source, table.ids, table.names) == ("acyl", ["L0001"], ["Cer 42:1;O2"])
    assert (table.samples, table.polarity, table.rt[0]) == (("mean", "02"), 1, 9.125)
    assert_array_equal(table.values, [[0, nan]])


def test_asari(read):
    table = read(ASARI)
    assert (table.source, table.ids, table.samples, table.polarity) == ("asari", ["F1"], ("a", "b"), 0)
    assert (table.mz[0], table.rt[0], table.rt_start[0], table.rt_end[0]) == (490.2552, 0.5, 0.4, 0.75)
    assert_array_equal(table.values, [[900, nan]])
    assert "zeros read as missing: 1" in " ".join(table.notes)


def test_xcms_diffreport(read):
    table = read(DIFFREPORT)
    assert (table.source, table.ids, table.names) == ("XCMS", ["M760T300", "M496T90"], ["", ""])
    assert (table.samples, list(table.rt)) == (("ko1", "wt1", "wt2"), [5, 1.5])
    assert_array_equal(table.values, [[10, 20, nan], [0, 7, 8]])
    assert np.isnan(table.rt_start).all()
    assert "'npeaks', 'KO', 'WT'" in " ".join(table.notes)


def test_xcms_tables_as_r_writes_them(read):
    table = read(PEAK_TABLE)
    assert (table.ids, table.samples, list(table.mz)) == (["FT1", "FT2"], ("a", "b"), [760.5851, 496.3398])
    table = read(DEFINITIONS)
    assert (table.ids, table.values.shape, table.rt[0]) == (["FT1"], (1, 0), 5)


def test_xcms_counts_are_found_without_npeaks(read):
    assert read("mzmed,rtmed,KO,a\n760.5851,300,1,1000\n").samples == ("a",)


def test_xcms_times_that_may_be_minutes_are_refused(read):
    with pytest.raises(InputError, match=r"row 2, column 'rtmed'.*'rtmed \(min\)'"):
        read("mzmed,rtmed\n760.5851,12.5\n")
    assert read("mzmed,rtmed (min)\n760.5851,12.5\n").rt[0] == 12.5


def test_ms_dial(read):
    table = read(MS_DIAL)
    assert (table.source, table.ids, table.names) == ("MS-DIAL", ["0", "1"], ["FA 16:0", ""])
    assert (table.adducts, table.polarity, list(table.rt)) == (["[M-H]-", "[M+Cl]-"], -1, [1.5, 2.25])
    assert table.groups == {"b": "blank", "q": "qc", "s": "fed"}
    assert_array_equal(table.values, [[0, 20, 30], [4, 5, 6]])


def test_ms_dial_without_the_rows_above_its_header(read):
    table = read(MS_DIAL[MS_DIAL.index("Alignment") :])
    assert (table.samples, table.groups) == (("b", "q", "s"), {})


def test_a_cell_may_hold_a_long_spectrum(read):
    assert read(MS_DIAL.replace("null", "100.5:20 " * 20_000)).values.shape == (2, 3)


@pytest.mark.parametrize(
    ("text", "source", "samples"), [(MZMINE_2, "MZmine 2", ("a", "b 1")), (MZMINE_4, "MZmine", ("a", "b"))]
)
def test_mzmine(read, text, source, samples):
    table = read(text)
    assert (table.source, table.ids, table.names, table.samples) == (source, ["7"], ["PC 34:1"], samples)
    assert (table.mz[0], table.rt[0], table.rt_start[0], table.rt_end[0]) == (760.5851, 5.5, 5.25, 5.75)
    assert_array_equal(table.values, [[10.5, nan]])


def test_lipidsearch_by_ion(read):
    table = read(LIPIDSEARCH_4)
    assert (table.names, table.adducts) == (["PC(16:0/18:1)", "Cer(d18:1/24:0)"], ["+H", "+H-H2O"])
    assert (table.polarity, table.groups) == (1, {"liver_1": "c", "liver_2": "s1"})
    assert_allclose([table.mz, table.rt], [[760.585, 632.635], [5.5, 9]], rtol=1e-12)
    assert_array_equal(table.values, [[10, 20], [nan, 5]])
    assert read(LIPIDSEARCH_4, samples=["s1-1"]).samples == ("s1-1",)


@pytest.mark.parametrize(
    ("columns", "samples"),
    [
        ("MeanArea[s1],MeanHeight[s1],MeanArea[s2]", ("s1", "s2")),
        ("MainArea[c-1],MainArea[c],MainArea[c-2]", ("c-1", "c-2")),
    ],
)
def test_lipidsearch_by_lipid(read, columns, samples):
    table = read(f"LipidMolec,CalcMass,BaseRt,{columns}\nPC(34:1),759.5778,5.5,1,2,#VALUE!\n")
    assert (table.source, table.samples, table.rt[0]) == ("LipidSearch", samples, 5.5)
    assert_array_equal([[table.mz[0], *table.values[0]]], [[nan, 1, nan]])


@pytest.mark.parametrize("text", [MWTAB, MWTAB.replace('"', "").replace("~", ",").replace("\n", ",,\n")])
def test_mwtab(read, text):
    table = read(text)
    assert (table.source, table.names, table.polarity) == ("mwTab", ["FA 16:0", "FA 18:1"], -1)
    assert table.groups == {"a": "fat", "b": "qc"}
    assert_array_equal(table.values, [[1.25, nan], [3, 4]])
    assert_array_equal([table.mz, table.rt], [[nan, 281.2486], [nan, 1.5]])


def test_mztab(read):
    table = read(MZTAB)
    assert (table.source, table.ids, table.names) == ("mzTab-M", ["4", "5"], ["PC 34:1", ""])
    assert (table.adducts, table.polarity) == (["[M+H]1+", ""], 1)
    assert table.groups == {"liver 1": "fed", "b": "fed"}
    assert (table.mz[0], table.rt[0], table.rt_start[0], table.rt_end[0]) == (760.5851, 5, 4.5, 5.5)
    assert_array_equal(table.values, [[30, nan], [1, 3]])


def test_mztab_without_molecules_gives_its_features(read):
    table = read("\n".join(line for line in MZTAB.splitlines() if not line.startswith("SML")))
    assert (table.ids, list(table.mz)) == (["1", "2"], [782.567, 760.5851])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MZTAB.replace("2.0.0-M", "1.0.0"), "only mzTab-M"),
        (MZTAB.replace("SMH", "COM"), "row 11: there is no SMH line"),
        (MWTAB[: MWTAB.index("FA 18:1")], "row 8: .*cut short"),
        (MWTAB[: MWTAB.index("MS_META")], "no MS_METABOLITE_DATA"),
        (MZMINE_4.replace(",5.5,", ",550,"), "row 2, column 'rt': .*very long run"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("text", [ACYL, ASARI, MS_DIAL, LIPIDSEARCH_4, MZTAB])
def test_layouts_survive_a_german_spreadsheet(read, save, text):
    def german(cell):
        is_decimal = cell.replace(".", "", 1).isdigit()
        return cell.replace(".", ",") if is_decimal else f'"{cell}"' if ";" in cell else cell

    resaved = "\r\n".join(";".join(map(german, line.split("~"))) for line in text.splitlines())
    original, table = read(text), read_features(save(resaved.encode("utf-16")))
    assert (table.source, table.samples, table.names) == (original.source, original.samples, original.names)
    for field in ("mz", "rt", "values"):
        assert_array_equal(getattr(table, field), getattr(original, field))
