import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from reports.dams import HOSTILE, dam, uniform

import damrisk_nb as dr


@pytest.fixture
def folder(tmp_path):
    for name, p, lives in [("Low", 1e-4, 2), ("High", 1e-3, 300), ("Middle", 0.01, 4)]:
        dr.save(dam(p, lives, name=name), tmp_path / f"{name}.json")
    (tmp_path / "Broken.json").write_text('{"name": ')
    return tmp_path


def test_dams_are_ranked_by_life_loss_and_a_bad_file_is_reported(folder):
    with pytest.warns(dr.RiskWarning, match=r"Left out: .*Broken\.json: Line 1"):
        ranking = dr.rank(folder)
    dams = ranking.dams
    assert dams["dam"].tolist() == ["High", "Middle", "Low"]
    assert dams["incremental"].tolist() == pytest.approx([0.03, 0.004, 2e-5], rel=1e-9, abs=0)
    assert dams["ratio"].tolist() == pytest.approx([30, 10, 0.1], rel=1e-9, abs=0)  # the last two by probability
    assert dams["share"][0] == pytest.approx(0.03 / 0.03402, rel=1e-9, abs=0)
    assert [problem.source for problem in ranking.problems] == [str(folder / "Broken.json")]


def test_every_kind_of_bad_source_leaves_the_rest(folder):
    (folder / "empty").mkdir()
    sources = [folder / "missing.json", folder / "empty", 7, str(folder / "*.txt"), folder / "Low.json", dam()]
    ranking = dr.rank(sources, warn=False)
    assert ranking.dams["dam"].tolist() == ["Test Dam", "Low"]
    for problem, words in zip(ranking.problems, ["does not exist", "no study", "Entry 3", "no study"], strict=True):
        assert words in problem.message


def test_a_pattern_is_expanded_and_a_file_named_twice_counts_once(folder):
    assert dr.rank([str(folder / "[HL]*.json"), folder / "Low.json"]).dams["dam"].tolist() == ["High", "Low"]


def test_dams_of_one_name_are_told_apart(tmp_path):
    dr.save(dam(0.5), tmp_path / "a.json")
    labels = dr.rank([tmp_path / "a.json", dam(), dam(), dam()]).dams["dam"].tolist()
    assert labels == [f"Test Dam ({tmp_path / 'a.json'})", "Test Dam", "Test Dam (2)", "Test Dam (3)"]


def test_modes_are_ranked_across_dams_unadjusted():
    two = dam(0.5, 10, name="Two").with_changes(
        {"Pool/modes/Sliding": {"name": "Sliding", "response": 0.9, "consequence": 1}}
    )
    modes = dr.rank([two, dam(0.2, 10, name="One")]).modes
    assert list(zip(modes["dam"], modes["mode"], strict=True)) == [
        ("Two", "Piping"),
        ("One", "Piping"),
        ("Two", "Sliding"),
    ]
    assert modes["incremental"].tolist() == pytest.approx([0.5, 0.2, 0.09], rel=1e-9, abs=0)


def test_studies_that_do_not_compare_are_warned_of():
    ranking = dr.rank([dam(), dam(measures=[{"name": "Damage"}], intervention=False)], warn=False)
    assert "measures differ" in ranking.warnings[0] and "Intervention is left out of 1" in ranking.warnings[1]


def test_one_guideline_can_judge_all():
    assert dr.rank([dam(0.01, 0.5)]).dams["exceeds"][0]
    assert not dr.rank([dam(0.01, 0.5)], guideline="usace").dams["exceeds"][0]


def test_nothing_to_rank_gives_empty_tables():
    ranking = dr.rank([])
    assert (len(ranking.dams), len(ranking.modes), ranking.to_dict()) == (0, 0, {"studies": [], "problems": []})


def test_names_stay_text_in_a_notebook():
    html = dr.rank([dam(name=HOSTILE), "<script>.json"], warn=False)._repr_html_()
    assert "<script" not in html and "<img" not in html and "&lt;script&gt;.json" in html


@pytest.fixture(scope="module")
def dask_executor():
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client.get_executor()


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("dask_executor")
    else:
        spawn = multiprocessing.get_context("spawn")
        with ThreadPoolExecutor(2) if request.param == "threads" else ProcessPoolExecutor(2, spawn) as pool:
            yield pool


def test_an_executor_gives_the_serial_numbers(executor, folder):
    many = [folder, "example", *(dam(uniform(0, 1 / n), n, name=f"Dam {n % 60}") for n in range(1, 70))]
    for sources, options in [(many, {}), (many[:4], {"realizations": 200, "seed": 3})]:
        serial, spread = (dr.rank(sources, executor=each, warn=False, **options) for each in (None, executor))
        assert spread.to_dict() == serial.to_dict() and len(serial.problems) == 1
        pd.testing.assert_frame_equal(spread.modes, serial.modes, check_exact=True)

    serial, spread = (dr.simulate(dr.example(), 3000, seed=5, executor=each, warn=False) for each in (None, executor))
    assert np.ptp(serial.risk.incremental) > 0
    np.testing.assert_array_equal(spread.failure_probability, serial.failure_probability)
    np.testing.assert_array_equal(spread.risk, serial.risk)


def test_a_main_mode_that_shares_its_name_is_told_apart():
    first = dam(1e-3, 5).components[0]
    study = dr.Study(
        name="Two", components=[first, first.replace(name="Dike", modes=[first.modes[0].replace(consequence=50)])]
    )
    assert dr.rank([study]).dams["main_mode"].tolist() == [f"{first.modes[0].name} (Dike)"]
