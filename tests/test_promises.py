"""What programs and stored files rely on. Later releases may add to these, and never take away."""

import inspect
import zipfile
from pathlib import Path

import pytest
import slabrel
from slabrel.pipeline.verify import Mismatch, verify
from slabrel.store import netcdf
from studies import ROOT, SHIPPED

SIGNATURES = {
    "load_study": "study",
    "collapse": "study facets gap",
    "reliability": "study limit_state method load_factor seed samples time",
    "effectivity": "study load_factor model cache",
    "sweep": "study parameter values",
    "solve_for": "study parameter target between",
    "target_beta": "target years from_years",
    "rate": "study",
    "rate_vehicles": "study vehicles",
    "permit": "study vehicle line dynamic_factor results question crossings",
    "draw": "study figure results",
    "run": "study_path out cores",
}


@pytest.mark.parametrize("name", SIGNATURES)
def test_public_functions_keep_their_arguments(name):
    expected = SIGNATURES[name].split()
    assert list(inspect.signature(getattr(slabrel, name)).parameters)[: len(expected)] == expected


def test_a_result_of_format_1_opens():
    result = netcdf.read(ROOT / "tests/stored/format_1.nc")
    assert result["beta_form"].sel(limit_state="sliding") == pytest.approx(3.646, abs=1e-3)


@pytest.mark.parametrize("path", sorted(SHIPPED.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_shipped_study_loads(path):
    assert slabrel.load_study(path).title


def test_an_archive_of_version_0_1_opens_and_names_the_version_whose_results_moved(tmp_path):
    archive = ROOT / "tests/stored/archive_0_1.zip"
    with zipfile.ZipFile(archive) as packed:
        results = [netcdf.read(Path(packed.extract(name, tmp_path))) for name in packed.namelist() if ".nc" in name]
    assert any("position_factor" in result for result in results)
    with pytest.raises(Mismatch, match=r"(?s)lower was 9\.6 and is 4\n.*made these results: slabrel 0\.1\.0.*venv"):
        list(verify(archive, 2))


def test_the_slurm_profile_is_also_where_it_first_was():
    first, second = ((ROOT / place / "slurm/config.yaml").read_text() for place in ("profiles", "workflow/profiles"))
    assert first == second
