import re
from pathlib import Path


def test_the_python_examples_run_in_order():
    text = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    assert (names["degree"].value, names["degree"].proven) == (3, True)
    assert set(names["compiled"].count_ops()) <= {"cz", "rz", "sx", "x"}
