"""A sheet that symq wrote has no errors, until somebody edits one in."""

import symq

MEASURES = ["p0", "L", "throughput", "busy_period", "var_busy_period"]


def test_a_models_own_symbols_raise_no_false_alarm(tmp_path):
    path = tmp_path / "sheet.md"
    models = ["M/M/1", "M^X/M/1", "M/M/1+catastrophes", "M/G/1", "M/G/1/K", "M/G/inf"]
    text = symq.sheet(models, measures=[name for name in MEASURES if name in symq.model("M/G/1")]).render("md")
    path.write_text(text.replace(r"L = \frac{\rho}{1 - \rho}", r"L = \frac{\rho}{1 + \rho}", 1), encoding="utf-8")
    assert [(finding.model, finding.measure) for finding in symq.check(path).refuted] == [("M/M/1", "L")]
