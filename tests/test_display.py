from xml.etree import ElementTree

from qiskit_contextuality._display import as_html, as_text

MARKUP = '<img src="x"> & $x$'


def test_html_keeps_text_as_text():
    table = ElementTree.fromstring(as_html(MARKUP, [(MARKUP, MARKUP)]))
    assert [each.tag for each in table.iter()] == ["table", "caption", "b", "tr", "th", "td"]
    assert [table.find(path).text for path in ("caption/b", "tr/th", "tr/td")] == [MARKUP] * 3


def test_text_is_wrapped_under_its_label_and_moves_no_cursor():
    lines = as_text([("Witness", "a=+1 " * 12 + "\n\x1b[2J\r")], width=60).split("\n")
    assert [line[:21].strip() for line in lines] == ["Witness", "", ""]
    assert max(map(len, lines)) <= 60
    assert lines[-1].strip() == r"\x1b[2J\r"
