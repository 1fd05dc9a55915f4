"""Real exports, against their published counts and against polars."""

from collections import Counter

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_array_equal

from acyl.errors import InputError
from acyl.io.features import read_features
from acyl.io.samples import read_samples


@pytest.fixture
def tables(shared):
    return shared / "data" / "tables"


@pytest.mark.parametrize(
    ("file", "source", "shape", "first_mz", "first_rt"),
    [
        ("feature_tables/asari_MT02_full_Feature_table.tsv", "asari", (8660, 8), 83.0603, 170.72 / 60),
        ("feature_tables/PS_features_from_annotation.tsv", "asari", (1699, 0), 490.2552, 33.72 / 60),
        ("feature_tables/xcms_negative.csv", "XCMS", (2566, 14), 374.249095, 315.9495 / 60),
        ("feature_tables/msdial_negative.txt", "MS-DIAL", (1514, 72), 100.93407, 9.274),
        ("feature_tables/mzmine_current.csv", "MZmine", (120, 2), 337.1048, 4.0509),
        ("feature_tables/lipidsearch5.csv", "LipidSearch", (3542, 12), np.nan, 3.9728),
        ("studies/mwtab_ST000122_AN000204.txt", "mwTab", (14, 42), np.nan, np.nan),
        ("studies/mwtab_ST001323_AN002199.csv", "mwTab", (93, 58), np.nan, np.nan),
        ("studies/lipidsig_2group_r_results.csv", "plain", (182, 0), np.nan, np.nan),
        ("studies/lipidsig_3group_r_results.csv", "plain", (412, 0), np.nan, np.nan),
        ("mztab_m/LDA_MTBLS3563.mzTab", "mzTab-M", (42, 72), 281.150996, 618.576836 / 60),
        ("mztab_m/LDA_StandardMix_negative.mzTab", "mzTab-M", (100, 5), 496.268093, 220.750945 / 60),
        ("mztab_m/lipidomics_example.mzTab", "mzTab-M", (1, 1), 650.6432, 821.2341 / 60),
    ],
)
def test_counts(tables, file, source, shape, first_mz, first_rt):
    table = read_features(tables / file)
    assert (table.source, table.values.shape) == (source, shape)
    assert (table.mz[0], table.rt[0]) == pytest.approx((first_mz, first_rt), abs=1e-6, nan_ok=True)


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("lipidsig_2group_abundance", (208, 23)),
        ("lipidsig_2group_processed", (182, 23)),
        ("lipidsig_3group_abundance", (2487, 17)),
        ("lipidsig_3group_processed", (412, 17)),
        ("nafld_abundance", (383, 88)),
    ],
)
def test_plain_studies_agree_with_polars(tables, name, shape):
    path = tables / "studies" / f"{name}.csv"
    table, frame = read_features(path), pl.read_csv(path, infer_schema=False)
    assert (table.values.shape, table.samples) == (shape, tuple(frame.columns[1:]))
    assert table.names == frame[:, 0].to_list()
    assert_array_equal(table.values, frame[:, 1:].cast(pl.Float64).to_numpy())


def test_samples_in_rows_agree_with_polars_and_the_sheet(tables):
    path = tables / "studies/colorectal_abundance.csv"
    table, frame = read_features(path), pl.read_csv(path, infer_schema=False)
    assert table.names == frame.columns[1:]
    assert_array_equal(table.values.T, frame[:, 1:].cast(pl.Float64).to_numpy())
    rows = read_samples(tables / "studies/colorectal_samples.csv").match(table.samples)
    assert list(Counter(row["group"] for row in rows.values()).values()) == [20, 20]


def test_exports_agree_with_polars(tables):
    path = tables / "feature_tables/xcms_negative.csv"
    frame = pl.read_csv(path, infer_schema=False)
    assert_array_equal(read_features(path).values, frame[:, 14:28].cast(pl.Float64).to_numpy())
    path = tables / "feature_tables/lipidsearch5.csv"
    table, frame = read_features(path), pl.read_csv(path, infer_schema=False)
    assert_array_equal(table.values, frame[:, 7:].cast(pl.Float64, strict=False).to_numpy())
    assert any("taken as missing: 169;" in note for note in table.notes)


def test_groups(tables):
    table = read_features(tables / "feature_tables/msdial_negative.txt")
    assert (Counter(table.groups.values()), table.polarity) == ({"blank": 5, "qc": 7, "sample": 60}, -1)
    sizes = Counter(read_features(tables / "studies/mwtab_ST001323_AN002199.csv").groups.values())
    assert (sizes.pop("blank"), sizes.pop("qc"), list(sizes.values())) == (2, 12, [11] * 4)


@pytest.mark.parametrize(
    "file",
    [
        "feature_tables/PS_chainable_annotation_final.json",
        "mztab_m/mzTab_2_0-M.schema.json",
        "studies/colorectal_samples.csv",
        "studies/lipidsig_2group_samples.csv",
        "studies/lipidsig_3group_samples.csv",
        "proteomics/identifications.mzTab",
    ],
)
def test_other_files_are_refused(tables, file):
    with pytest.raises(InputError):
        read_features(tables / file)
