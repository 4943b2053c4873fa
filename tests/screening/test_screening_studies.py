import pytest

import damrisk_nb as dr
from damrisk_nb import screening
from damrisk_nb.model.components import placeholders_in
from damrisk_nb.screening import promotion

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


def own_register(**fields):
    entries = {"name": "Piping", "load_probability": 0.01, "response_probability": 0.1, "life_loss": 20} | fields
    return screening.Register(name="Mine", modes=[screening.FailureMode(**entries)])


def stale_parts(register, study):
    return [difference.part for difference in promotion.study_differences(register, "Piping", study)]


def test_each_part_of_a_promoted_mode_is_updated_alone():
    study = screening.promote(own_register(), "Piping", dr.example())
    assert stale_parts(own_register(), study) == stale_parts(screening.from_study(study, own_register()), study) == []
    corrected = own_register(response_probability=0.02, consequence="9", adverse=["No filter"], loading="static")
    assert stale_parts(corrected, study) == ["probability", "life loss", "description"]
    updated = promotion.update_promoted(corrected, "Piping", study, "probability")
    assert dr.analyze(updated.components[-1]).annualized_life_loss == pytest.approx(0.01 * 0.02 * 20, rel=1e-12)
    for part in stale_parts(corrected, updated):
        updated = promotion.update_promoted(corrected, "Piping", updated, part)
    assert updated == screening.promote(corrected, "Piping", dr.example())


def test_what_the_study_has_refined_is_never_overwritten():
    study = screening.promote(own_register(), "Piping")
    refined = study.with_changes({"Piping/hazard": dr.Loads(x=[1, 2], p=[0.009, 0.001])})
    corrected = own_register(response_probability=0.02, life_loss=30)
    assert stale_parts(corrected, refined) == ["life loss"]
    assert promotion.update_promoted(corrected, "Piping", refined, "probability") == refined
    uncertain = study.with_changes({"Piping/Piping/consequence": dr.Triangular(min=5, mode=20, max=60)})
    assert stale_parts(corrected, uncertain) == ["probability"]


def test_a_renamed_mode_finds_its_component_and_alternatives_follow():
    study = screening.promote(own_register(name="Old"), "Old")
    study = study.replace(alternatives=[dr.Alternative(name="Warn", changes={"Old/Old/consequence": 5})])
    assert promotion.unmatched_promotions(own_register(), study) == ["Old"]
    renamed = promotion.rename_promoted(study, "Old", "Piping")
    assert promotion.unmatched_promotions(own_register(), renamed) == []
    assert list(renamed.alternatives[0].changes) == ["Piping/Piping/consequence"]


def test_an_invented_mode_is_a_placeholder_in_a_study_until_its_numbers_are_replaced():
    register = REGISTER.replace(name="Mine", modes=[REGISTER.modes[2].replace(name="Piping")])
    study = screening.promote(register, "Piping")
    mine = own_register()
    for part in ("probability", "life loss"):
        assert placeholders_in(study.components[0].modes[0])
        study = promotion.update_promoted(mine, "Piping", study, part)
    assert not placeholders_in(study.components[0].modes[0])
