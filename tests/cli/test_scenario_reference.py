"""docs/scenario.md lists every key, with its true default."""

import re
import tomllib

import pytest

from tenantsim.inputs.loans import read_loans
from tenantsim.inputs.matrix_file import read_matrix
from tenantsim.model.scenario import Scenario
from tenantsim.model.settings import Loan, Tranche
from tests.support.cli import ROOT

PAGE = (ROOT / "docs" / "scenario.md").read_text(encoding="utf-8")
LISTS = {"loans": Loan, "tranches": Tranche}


@pytest.mark.parametrize("section", [name for name in Scenario.model_fields if name != "format"])
def test_keys_and_defaults(section):
    text = re.search(rf"^## `\[+{section}\]+`$(.*?)^## ", PAGE, re.M | re.S)[1]
    documented = dict(re.findall(r"^\| `(\w+)` \|([^|]*)\|", text, re.M))
    fields = (LISTS.get(section) or Scenario.model_fields[section].annotation).model_fields
    assert set(documented) == set(fields)
    for name, field in fields.items():
        stated = documented[name].strip()
        if field.is_required():
            assert stated == "required"
        elif stated.startswith("`"):
            assert tomllib.loads(f"x = {stated.strip('`')}")["x"] == field.default, name
        else:
            assert field.default in (None, {}, []), name


def test_the_sample_files_can_be_read(tmp_path):
    for name, start in (("matrix.csv", "from,"), ("loans.csv", "name,")):
        (tmp_path / name).write_text(re.search(rf"```text\n({start}.*?)```", PAGE, re.S)[1])
    assert read_matrix(tmp_path / "matrix.csv").pd[0] == pytest.approx(0.2 / 96)
    assert read_loans(tmp_path / "loans.csv")[0]["properties"] == ["Aldermoor House", "Calder Wharf"]
