import json

from damrisk_nb.cli import main


def test_the_function_goes_to_standard_output_and_the_notes_beside_it(tmp_path, capsys):
    (path := tmp_path / "curve.csv").write_text("Return period;Stage\n100;12,5\n2;10\n", encoding="utf-16")
    assert main(["import", str(path), "--as", "hazard"]) == 0
    out, err = capsys.readouterr()
    function = json.loads(out)
    assert (function["kind"], function["x"], function["y"]) == ("table", [10, 12.5], [0.5, 0.01])
    assert 'Load: "Stage".' in err


def test_a_question_names_its_flag(tmp_path, capsys):
    (path := tmp_path / "curve.csv").write_text("Stage,Response\n1,0\n2,40\n3,100\n")
    assert main(["import", str(path), "--as", "response"]) == 2
    out, err = capsys.readouterr()
    assert not out and err.count("\n") == 1 and "looks like percent" in err and "--probability percent" in err
    assert main(["import", str(path), "--as", "response", "--probability", "percent"]) == 0
    assert json.loads(capsys.readouterr().out)["y"] == [0, 0.4, 1]
