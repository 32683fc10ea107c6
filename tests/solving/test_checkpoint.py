import json

import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.basics.atomic import write_atomically
from tests.cases import paper, three


@pytest.mark.parametrize("options", [{}, {"ga.resizing": False}])
@pytest.mark.parametrize("first", [7, 333, 1000])
def test_a_resumed_run_ends_as_an_unbroken_one(tmp_path, first, options):
    run = {"optimizer": "ga", "seed": 4, "options": options}
    whole = fn.solve(paper("normal"), evaluations=1000, **run)
    fn.solve(paper("normal"), evaluations=first, checkpoint=tmp_path / "run.json", **run)
    seen = []
    resumed = fn.solve(
        paper("normal"),
        evaluations=1000,
        checkpoint=tmp_path / "run.json",
        callback=seen.append,
        **run,
    )
    assert (resumed.order, resumed.evaluations) == (whole.order, 1000)
    assert [point[:2] for point in resumed.history] == [point[:2] for point in whole.history]
    assert all(point.evaluations > first - 100 for point in seen)


def test_an_interrupted_run_keeps_its_best_order_and_resumes(tmp_path):
    def interrupt(progress):
        if progress.evaluations > 200:
            raise KeyboardInterrupt

    run = {"optimizer": "ga", "evaluations": 600, "checkpoint": tmp_path / "run.json"}
    with pytest.raises(fn.Interrupted) as caught:
        fn.solve(three(), callback=interrupt, **run)
    assert (caught.value.plan.stop_reason, caught.value.plan.objective > 300) == ("interrupt", True)
    assert json.loads(run["checkpoint"].read_text())["format"] == 1
    assert (
        fn.solve(three(), **run).order == fn.solve(three(), optimizer="ga", evaluations=600).order
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"problem": three(299)}, "other items or rules"),
        ({"problem": three(fill_rate=0.3)}, "fill_rate=None, not 0.3"),
        ({"problem": three(300.000001)}, "budget=300"),
        ({"problem": three(integer=True)}, "other items or rules"),
        ({"problem": three(service_level=0.1)}, "other items or rules"),
        ({"seed": 1}, "seed=0, not 1"),
        ({"options": {"ga.population": 11}}, "ga.population"),
        ({"policy": "classical"}, "policy=expected-profit"),
    ],
)
def test_a_checkpoint_of_another_run_is_refused_and_kept(tmp_path, change, words):
    run = {"problem": three(), "optimizer": "ga", "evaluations": 200, "checkpoint": tmp_path / "c"}
    fn.solve(**run)
    before = run["checkpoint"].read_bytes()
    with pytest.raises(fn.InputError, match=words):
        fn.solve(**run | change)
    assert run["checkpoint"].read_bytes() == before


@pytest.mark.parametrize("text", ["", "[]", '{"format": 1}', '{"format": 2}', "item,price"])
def test_another_kind_of_file_is_refused_and_kept(tmp_path, text):
    (tmp_path / "c").write_text(text)
    with pytest.raises(fn.InputError, match="checkpoint"):
        fn.solve(three(), optimizer="ga", checkpoint=tmp_path / "c")
    assert (tmp_path / "c").read_text() == text


def test_a_checkpoint_that_cannot_be_written_leaves_the_plan(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.warns(fn.NewsvendorWarning, match="checkpoint.*No space") as heard:
        plan = fn.solve(three(), optimizer="ga", evaluations=300, checkpoint=tmp_path / "c")
    assert len(heard) == 1
    assert plan.order == fn.solve(three(), optimizer="ga", evaluations=300).order


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(fn.InputError, match="No space"):
        write_atomically(tmp_path / "plan", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
