import pytest

import damrisk_nb as dr
from damrisk_nb import screening

REGISTER = screening.example()


def test_a_promoted_mode_keeps_its_numbers_and_words():
    study = screening.promote(REGISTER, "Spillway gate fails to open")
    result = dr.analyze(study)
    life_loss = 10 * 0.03 + 260 * 3 * 0.03 + 9000 * 0.0003
    assert result.failure_probability == pytest.approx(0.01 * 0.15, rel=1e-9, abs=0)
    assert result.risk.incremental == pytest.approx(0.01 * 0.15 * life_loss, rel=1e-9, abs=0)
    assert screening.from_study(study).modes[0].adverse == ("One hoist, and no standby power",)


@pytest.mark.parametrize("mode", [*REGISTER.modes, REGISTER.modes[1].replace(likelihood="High", consequence="11")])
def test_promoting_and_placing_lead_back_to_the_same_cell(mode):
    register = REGISTER.replace(modes=[mode])
    study = screening.promote(register, mode.name)
    before, after = (screening.assess(each)[mode.name] for each in (register, screening.from_study(study)))
    assert (after.likelihood, after.consequence) == (before.likelihood, before.consequence)
    assert ("only the middle" in study.components[0].notes) == bool(mode.likelihood)


def test_promoting_into_a_study():
    study = screening.promote(REGISTER, "Landslide wave", dr.example())
    assert study.components[:-1] == dr.example().components
    with pytest.raises(dr.InputError, match="already has"):
        screening.promote(REGISTER, "Landslide wave", study)
    with pytest.raises(dr.InputError, match="needs a likelihood and a consequence"):
        screening.promote(screening.Register(name="Dam", modes=[screening.FailureMode(name="A")]), "A")


def test_a_studys_modes_are_placed_unadjusted_by_incremental_loss():
    modes = [dr.Mode(name=name, response=p, consequence=105) for name, p in [("A", 0.6), ("B", 0.9), ("Never", 0)]]
    flood = dr.Component(name="Flood", hazard=dr.Loads(x=[1], p=[2e-4]), modes=modes, non_failure=10)
    study = dr.Study(name="Dam", components=[flood, flood.replace(name="Quake", modes=modes[1:2])])
    kept = screening.Register(name="Mine", modes=[screening.FailureMode(name="A", description="Kept")])
    register = screening.from_study(study, kept)
    assert [mode.name for mode in register.modes] == ["A", "Flood: B", "Never", "Quake: B"]
    a = screening.assess(register)["A"]
    assert (a.probability, a.life_loss) == pytest.approx((1.2e-4, 95), rel=1e-9, abs=0)
    assert (a.likelihood, a.consequence, a.mode.description) == ("Moderate", "8", "Kept")
    assert screening.assess(register)["Never"].colour is None


def test_a_mode_that_the_study_has_is_not_counted_twice():
    with pytest.raises(dr.InputError, match="count twice"):
        screening.promote(REGISTER, "Erosion along the conduit", dr.example())
