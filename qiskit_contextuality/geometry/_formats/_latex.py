"""LaTeX, turned into plain rows. A command that is not known here stays, and is reported."""

import re

from ._text import Source

#: Stands for the ``\\`` that ends a row.
ROW_END = "\x1e"
IS_LATEX = re.compile(r"[\\$&]|[_^]\{")

_ARGUMENT = r"\s*+(?:\[[^\[\]]{0,40}\]\s*+)?\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_TABLES = r"(?:tabular[x*]?|longtable|array|[pbBvV]?(?:small)?matrix|align(?:ed|\*)?|eqnarray\*?)"
_BEGIN_TABLE = re.compile(
    rf"\\begin\{{(?:tabular[x*]\}}(?:{_ARGUMENT}){{2}}|(?:tabular|longtable|array)\}}{_ARGUMENT}"
    rf"|{_TABLES}\}})"
)
_END_TABLE = re.compile(rf"\\end\{{{_TABLES}\}}")
_LAYOUT = re.compile(
    rf"\\(?:multicolumn|multirow|setlength|resizebox)(?:{_ARGUMENT}){{2}}"
    rf"|\\(?:re)?newcommand\*?(?:{_ARGUMENT}|\\[A-Za-z]++){_ARGUMENT}"
    r"|\\(?:begin|end|label|documentclass|usepackage|[vh]space\*?|[vh]?phantom|cline|tag"
    rf"|cmidrule(?:\([lr]*\))?|(?:row|cell|text)?color){_ARGUMENT}(?:\[[!htbpH]++\])?"
)
_ROW_END = re.compile(r"\\\\\*?(?:\[-?[0-9.]++ ?[a-z]{2}\])?|\\(?:cr|tabularnewline)\b")
_COMMAND = re.compile(r"\\([A-Za-z]++|.)", re.DOTALL)
_FONTS = (
    "mathrm mathbf mathit mathsf mathtt mathbb mathbbm mathds mathcal boldsymbol bm text textrm "
    "textbf textit textsf texttt emph mbox operatorname ensuremath hat widehat bf it rm tt"
)
_SPACING = (
    "hline toprule midrule bottomrule addlinespace centering noindent nonumber notag left right "
    "big Big displaystyle small footnotesize scriptsize large , ; : ! ( ) [ ]"
)
_MEANINGS = (
    dict.fromkeys(_FONTS.split(), "")
    | dict.fromkeys([*_SPACING.split(), " ", "\n"], " ")
    | dict.fromkeys(["openone", "identity", "id", "Id", "one"], "I")
    | dict.fromkeys(["quad", "qquad"], ",")
    | {letter: letter for letter in "IXYZ_"}
    | {"{": "[", "}": "]", "sigma": "σ", "cdot": "*"}
)
_GROUP = re.compile(r"\{\s*+([^{},&]*+)\}")
_SPACED_LETTERS = re.compile(r"(?<![\w^])(?:[IXYZ]|σ_[xyz])(?: ++(?:[IXYZ]|σ_[xyz])(?![\w^]))++")


class Latex:
    """Rewrites line after line. A table becomes a list of lists, and ``&`` stays as it is.

    Attributes:
        open_since: The line on which a caption began that has not ended yet, or 0.
    """

    def __init__(self, source: Source) -> None:
        self.open_since = 0
        self._source = source
        self._braces = 0

    def plain(self, number: int, line: str) -> str:
        """Return a line without its markup."""
        if self.open_since or "\\caption" in line:
            line = self._without_caption(number, line)
        if "{" in line:
            line = _END_TABLE.sub("]]", _BEGIN_TABLE.sub(f"{ROW_END}[[", line))
            line = _LAYOUT.sub(" ", line)
        line = _ROW_END.sub(ROW_END, line)
        line = _COMMAND.sub(lambda command: _MEANINGS.get(command[1], f"{command[0]} "), line)
        # Braces that hold a comma are left to be lists.
        for _ in range(5):
            if "{" in line:
                line = _GROUP.sub(lambda group: group[1].rstrip(), line)
        line = re.sub(r"(?<=\w)\$\s++\$(?=[-+\w])", ",", line).replace("$", "").replace("~", " ")
        return _SPACED_LETTERS.sub(lambda letters: letters[0].replace(" ", ""), line)

    def _without_caption(self, number: int, line: str) -> str:
        start = 0 if self.open_since else line.index("\\caption")
        self.open_since = self.open_since or number
        end = len(line)
        for brace in re.finditer(r"(?<!\\)[{}]", line[start:]):
            self._braces += 1 if brace[0] == "{" else -1
            if not self._braces:
                self.open_since = 0
                end = start + brace.end()
                break
        self._source.skipped[number] = line[start:end].strip()
        return line[:start] + line[end:]
