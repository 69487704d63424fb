import math

import numpy as np
import pytest

from tenantsim.inputs.matrix import rating_scale
from tenantsim.model.errors import InputError
from tenantsim.model.ratings import CLASSES
from tenantsim.model.settings import Credit

EXPECTED = [[0.9, 0.09, 0.01], [0.05, 0.85, 0.1]]
PLAIN = "from,Strong,Weak,D\nStrong,90,9,1\nWeak,5,85,10\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **settings):
        (tmp_path / "matrix.csv").write_text(text, encoding="utf-8")
        return rating_scale(Credit(matrix=str(tmp_path / "matrix.csv"), **settings))

    return read


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN + "D,0,0,100\n\nSource: our own book\n",
        ",Strong,Weak,Default\nStrong,0.9,0.09,0.01\nWeak,0.05,0.85,0.1\n",
        "One-year rates\n\n,D,weak,STRONG,Total\nStrong,1%,9%,90%,100%\nWeak,10%,85%,5%,100%\n",
        ";Strong;Weak;D;NR\nStrong;81,0;8,1;0,9;10\nWeak;4;68;8;20\n",
        "Remarks,Strong,Weak,D,from\nfew cases,90,9,1,Strong\n,5,85,10,Weak\n",
        ",,Strong,Weak,D\n,Strong,90,9,1%\n,Weak,5,85,10\n",
    ],
)
def test_layouts_of_one_matrix(read, text):
    scale = read(text)
    assert scale.names == ("Strong", "Weak")
    np.testing.assert_allclose(scale.matrix, EXPECTED)


def test_an_agencys_seven_classes_are_renamed_and_ordered(read):
    kmv, names = rating_scale(Credit(matrix="kmv")), ["Aaa", "Aa", "A", "Baa", "Ba", "B", "Caa-C"]
    rows = [",".join([name, *map(str, row)]) for name, row in zip(names, kmv.matrix.round(9), strict=True)]
    scale = read("\n".join([",".join(["", *names, "D"]), *reversed(rows)]))
    assert scale.names == CLASSES
    np.testing.assert_allclose(scale.matrix, kmv.matrix, atol=1e-8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("85", "58"), "row 3: the row for Weak sums to 73.00%.*NR"),
        (PLAIN.replace("90,9", "101,-2"), r"row 2, column C \(Weak\): a probability cannot be negative"),
        (PLAIN.replace("85", "lots"), "row 3, column C.*lots"),
        (PLAIN.replace(",D", ",X"), "no transition matrix"),
        (PLAIN.replace("\nWeak", "\nWaek"), "no column is headed 'Waek'"),
        (PLAIN + "Weak,5,85,10\n", "row 4: 'Weak' has a row already"),
        (",Strong,Weak,D\nStrong,90,9,1\n", "column 'Weak' has no row"),
        (",Strong,Strong,D\nStrong,90,9,1\n", "two columns"),
        (",Strong,Weak,D\nWeak,5,85,10\nStrong,90,9,1\n", "from best to worst"),
        (",Strong,Weak,D\nStrong,90,5,0\nWeak,9,85,0\nD,1,10,100\n", "sums to 95"),
        (",A,D,NR\nA,0,0,100\n", "every A rating is withdrawn"),
    ],
)
def test_a_bad_matrix_is_refused(read, text, message):
    with pytest.raises(InputError, match=f"matrix.csv.*{message}"):
        read(text)


def test_pd_scale_keeps_the_rest_of_the_row_in_proportion(read):
    np.testing.assert_allclose(read(PLAIN, pd_scale=2).matrix[1], [0.8 * 5 / 90, 0.8 * 85 / 90, 0.2])


def test_sp_shares_out_withdrawn_ratings():
    assert rating_scale(Credit()).pd[5] == pytest.approx(3.76 / (100 - 12.06))


def test_pd_and_mean_years_keep_ratings_as_they_are():
    scale = rating_scale(Credit(pd=0.04))
    assert scale.names == CLASSES
    np.testing.assert_allclose(scale.matrix, np.column_stack([0.96 * np.eye(7), [0.04] * 7]))
    scale = rating_scale(Credit(mean_years_to_default={"B": 25, "A": 200}))
    assert scale.names == ("A", "B")
    assert scale.pd == pytest.approx([1 - math.exp(-1 / 200), 1 - math.exp(-1 / 25)])


@pytest.mark.parametrize(
    ("credit", "message"),
    [(Credit(matrix="kmv", pd=0.04), "one or the other"), (Credit(matrix="moodys"), '"sp", "kmv"')],
)
def test_bad_settings_are_refused(credit, message):
    with pytest.raises(InputError, match=message):
        rating_scale(credit)
