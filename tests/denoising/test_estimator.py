"""`Denoiser` among scikit-learn's and pandas' conventions."""

import numpy as np
import pandas as pd
import pytest
from sklearn.utils import estimator_checks

import harmoniq_cirq as hq
from benchmarks import families
from tests.denoising.draws import noisy_draw

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

OWN_WORDS = "It is refused, but in words about signals, where the check wants some about features."
DEPARTURES = {
    "check_complex_data": "Complex signals are welcome.",
    "check_fit1d": "An array of one dimension is one signal.",
    "check_fit2d_predict1d": "An array of one dimension is one signal.",
    "check_dtype_object": "Objects that are no numbers raise ValueError, not TypeError.",
    "check_estimators_empty_data_messages": OWN_WORDS,
    "check_fit2d_1feature": OWN_WORDS,
    "check_n_features_in_after_fitting": OWN_WORDS,
}
NOISY = noisy_draw(families.sines, 12, 0.5, length=20)[1]


@pytest.mark.slow
def test_scikit_learns_checks():
    results = estimator_checks.check_estimator(hq.Denoiser(), on_fail=None)
    failed = {result["check_name"] for result in results if result["status"] == "failed"}
    assert failed <= DEPARTURES.keys()
    assert sum(result["status"] == "passed" for result in results) > 30


@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_dataframe_column_names_consistency,
        estimator_checks.check_get_feature_names_out_error,
        estimator_checks.check_set_output_transform_pandas,
        estimator_checks.check_transformer_get_feature_names_out_pandas,
    ],
)
def test_scikit_learns_checks_of_tables(check):
    check("Denoiser", hq.Denoiser(2, None))


@pytest.mark.parametrize(
    "names", [[f"t{k}" for k in range(20)], np.linspace(400, 700, 20), ["start", *range(19)]]
)
def test_reordered_columns_are_refused(names):
    table = pd.DataFrame(NOISY, columns=names)
    denoiser = hq.Denoiser(2, None).fit(table)
    np.testing.assert_allclose(denoiser.transform(table), hq.denoise(NOISY, 2, None))
    with pytest.raises(ValueError, match="order"):
        denoiser.transform(table.iloc[:, ::-1])


def test_a_table_comes_back_as_a_table():
    table = pd.DataFrame(NOISY, index=list("abcdefghijkl")).add_prefix("t")
    found = hq.Denoiser().set_output(transform="pandas").fit_transform(table)
    pd.testing.assert_frame_equal(
        found, pd.DataFrame(hq.denoise(NOISY), table.index, table.columns)
    )


def test_nullable_columns():
    table = pd.DataFrame(NOISY).assign(count=range(12)).convert_dtypes()
    wanted = hq.denoise(np.c_[NOISY, range(12)])
    np.testing.assert_allclose(hq.Denoiser().fit_transform(table), wanted, atol=1e-6)
    table.iloc[2, 4] = pd.NA
    with pytest.raises(ValueError, match="Row 3, column 5 is nan"):
        hq.denoise(table)
    with pytest.raises(ValueError, match="column of labels"):
        hq.denoise(table.assign(label="7"))


@pytest.mark.parametrize("name", ["signals", "X"])
def test_the_signals_go_by_either_name(name):
    table, denoiser = pd.DataFrame(NOISY).add_prefix("t"), hq.Denoiser(2, None)
    wanted = hq.denoise(NOISY, 2, None)
    np.testing.assert_allclose(denoiser.fit(**{name: NOISY}).transform(**{name: NOISY}), wanted)
    found = denoiser.set_output(transform="pandas").fit_transform(**{name: table}, y=None)
    pd.testing.assert_frame_equal(found, pd.DataFrame(wanted, columns=table.columns))
    with pytest.raises(TypeError, match="the signals once"):
        denoiser.transform(NOISY, **{name: NOISY})
