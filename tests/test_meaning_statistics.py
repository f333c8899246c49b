"""Associations, enrichment, batches and stability against SciPy and against what was planted."""

import math

import cohort
import laros
import numpy as np
import pandas as pd
import pytest
from planting import assert_same_features, planted
from scipy import stats

COUNTS, SAMPLES, SETS = cohort.counts(), cohort.samples(), cohort.sets()


def assert_close(ours, theirs):
    np.testing.assert_allclose(np.asarray(ours, float), np.asarray(theirs, float), rtol=1e-9)


@pytest.mark.parametrize("contrast", [True, False])
def test_every_p_and_q_of_an_association_is_scipys(contrast):
    sheet = SAMPLES.assign(plate=SAMPLES.plate.mask(np.arange(len(SAMPLES)) % 7 == 0))
    result = laros.extract(COUNTS, 4, contrast=contrast, column_data=sheet.sample(frac=1))
    tests, scores = result.to_frame("associations"), result.to_frame("scores")
    assert set(tests.annotation) == {"type", "cluster", "plate", "age", "column total"}
    known = sheet.assign(**{"column total": COUNTS.sum()})
    for test in tests.itertuples():
        values = known[test.annotation]
        has = values.notna().to_numpy()
        if test.annotation in ("age", "column total"):
            expected = stats.spearmanr(scores[f"feature_{test.feature}"][has], values[has])
            assert_close([test.rho, test.p], expected)
            continue
        held = np.isin(np.arange(len(values)), result.features[test.feature - 1].columns) & has
        marked = (values.astype(str) == test.value).to_numpy()
        overlap = (held & marked).sum()
        p = stats.hypergeom.sf(overlap - 1, has.sum(), marked.sum(), held.sum())
        expected = [overlap, overlap / held.sum(), overlap / marked.sum(), p]
        assert_close([test.overlap, test.precision, test.recall, test.p], expected)
    for _, family in tests.groupby(tests.annotation == "column total"):
        assert_close(family.q, stats.false_discovery_control(family.p))
    assert tests.groupby("feature").p.is_monotonic_increasing.all()


def test_every_p_and_q_of_a_set_is_scipys_among_the_rows_that_were_read():
    result = laros.extract(COUNTS, 3, contrast=True, row_sets=SETS)
    tests = result.to_frame("enrichment")
    assert len(tests) == 3 * len(SETS) == result.meaning["tests"]["sets"]
    for test in tests.itertuples():
        rows, members = (
            result.features[test.feature - 1].row_labels,
            set(SETS[test.set]) - {"G9999"},
        )
        overlap = len(members & set(rows))
        p = stats.hypergeom.sf(overlap - 1, len(COUNTS), len(members), len(rows))
        assert_close([test.overlap, test.size, test.p], [overlap, len(members), p])
    assert_close(tests.q, stats.false_discovery_control(tests.p))
    for feature in result.features:
        assert feature.enrichment[0]["set"] == f"{cohort.kind_of(feature)} markers"


def test_sets_that_are_not_kept_still_count_in_the_correction():
    random = np.random.default_rng(0)
    many = {str(k): random.choice(COUNTS.index, 30, replace=False) for k in range(900)} | SETS
    (feature,) = laros.extract(COUNTS, 1, contrast=True, row_sets=many).features
    assert len(feature.enrichment) == 500
    assert_close(feature.enrichment[0]["q"], len(many) * feature.enrichment[0]["p"])


def test_a_p_below_the_smallest_double_sorts_and_prints(tmp_path):
    matrix = np.zeros((6, 4000))
    matrix[:3, :2000] = 1
    sheet = {"near": np.arange(4000) < 1900, "exact": np.arange(4000) < 2000}
    result = laros.extract(matrix, 1, column_data=sheet)
    best = [test for test in result.features[0].associations if "value" in test][:2]
    assert [(test["annotation"], test["p"]) for test in best] == [("exact", 0), ("near", 0)]
    exponent = -math.log10(math.comb(4000, 2000))
    assert_close(best[0]["log10_p"], exponent)
    result.save(tmp_path)
    written = pd.read_csv(tmp_path / "associations.csv", dtype=str).set_index("annotation")
    mantissa, power = written.p["exact"].iloc[0].split("e")
    assert_close(math.log10(float(mantissa)) + int(power), exponent)
    assert "e-1202" in (tmp_path / "report.html").read_text()


def test_shuffled_annotations_are_seldom_named():
    result = laros.extract(COUNTS, 3, contrast=True)
    named = 0
    for seed in range(200):
        shuffled = SAMPLES.sample(frac=1, random_state=seed).set_axis(SAMPLES.index)
        tests = result.explain(column_data=shuffled).to_frame("associations")
        named += (tests.q[tests.annotation != "column total"] < 0.05).any()
    assert named <= 15


def test_a_feature_that_follows_depth_says_so_unasked():
    random = np.random.default_rng(0)
    depths = random.lognormal(0, 0.7, 150)
    powers = np.where(np.arange(200) < 30, 2, 1)
    result = laros.extract(random.poisson(50 * depths ** powers[:, None]), 1, contrast=True)
    (test,) = result.features[0].associations
    assert test["annotation"] == "column total" and test["rho"] > 0.9
    assert "column total ρ " in repr(result)


@pytest.mark.parametrize("seed", range(3))
def test_batches_leave_the_programmes_and_no_feature_for_the_batch(seed):
    table = cohort.counts(batch_effect=0.6, seed=seed)

    def follows_plate(result):
        tests = result.to_frame("associations")
        return (tests.q[tests.annotation == "plate"] < 0.05).any()

    assert follows_plate(laros.extract(table, contrast=True, column_data=SAMPLES))
    result = laros.extract(table, contrast=True, column_data=SAMPLES, batch="plate")
    assert not follows_plate(result)
    assert {cohort.kind_of(feature) for feature in result.features[:3]} == set(cohort.TYPES)
    for feature in result.features[:3]:
        assert cohort.jaccard(feature.rows, cohort.MARKERS[cohort.kind_of(feature)]) >= 0.85
        assert cohort.jaccard(feature.columns, cohort.TYPES[cohort.kind_of(feature)]) >= 0.85


@pytest.mark.parametrize(
    ("matrix", "options"),
    [
        (planted(), {"n_features": 2}),
        (COUNTS, {"n_features": 3, "contrast": True}),
        (cohort.counts(0.6), {"n_features": 3, "contrast": True, "batch": SAMPLES.plate}),
    ],
)
def test_planted_features_are_stable_at_any_number_of_threads(matrix, options):
    one, three = (laros.extract(matrix, stability=4, threads=n, **options) for n in (1, 3))
    assert_same_features(one, laros.extract(matrix, **options), rtol=0)
    pd.testing.assert_frame_equal(one.to_frame("rows"), three.to_frame("rows"), check_exact=True)
    for ours, theirs in zip(one.features, three.features, strict=True):
        assert 0.9 < ours.stability == theirs.stability <= 1
        assert np.median(ours.row_stability) == 1


@pytest.mark.parametrize("contrast", [True, False])
def test_features_forced_out_of_noise_are_not_stable(contrast):
    noise = np.random.default_rng(0).normal(size=(200, 100))
    result = laros.extract(noise, 3, theta=0.02, contrast=contrast, stability=6)
    assert len(result.features) == 3 and result.to_frame().stability.max() < 0.5


def test_batches_too_small_to_halve_go_whole_to_one_half():
    pairs = np.arange(180) % 90
    result = laros.extract(COUNTS, 1, contrast=True, batch=pairs, stability=2)
    assert result.features[0].stability > 0.5
