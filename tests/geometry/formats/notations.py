"""Ways to write rows of Pauli words, for the tests and the benchmark of reading."""

import json
import pprint
import textwrap


def tensor(sign):
    return lambda word: sign.join(word)


def sparse(factor, joiner="", first=1):
    return lambda word: joiner.join(
        factor.format(letter=letter, small=letter.lower(), qubit=qubit)
        for qubit, letter in enumerate(word, first)
        if letter != "I"
    )


def sigmas(word):
    factors = (r"\mathbb{1}" if letter == "I" else rf"\sigma_{letter.lower()}" for letter in word)
    return r" \otimes ".join(factors)


def subscripts(word):
    return sparse("{letter}{qubit}")(word).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))


DENSE = {
    "plain": str,
    "tensor": tensor("⊗"),
    "spaced tensor": tensor(" ⊗ "),
    "otimes": tensor(r" \otimes "),
    "sigmas": sigmas,
    "Stim": lambda word: "+" + word.replace("I", "_"),
}
SPARSE = {
    "sparse": sparse("{letter}{qubit}"),
    "sparse from 0": sparse("{letter}{qubit}", "*", first=0),
    "underscores": sparse("{letter}_{qubit}"),
    "braced": sparse("{letter}_{{{qubit}}}"),
    "subscripts": subscripts,
    "Mermin's": sparse(r"\sigma_{small}^{{({qubit})}}"),
}


def lines(separator, template="{}\n"):
    return lambda rows: "".join(template.format(separator.join(row)) for row in rows)


def nested(opener, closer, separator=", ", quote='"'):
    def lists(rows):
        inner = (", ".join(quote + word + quote for word in row) for row in rows)
        return opener + separator.join(opener + row + closer for row in inner) + closer

    return lists


def tabular(rows):
    return (
        "\\begin{table}[ht]\n\\centering\n\\begin{tabular}{|c|*{9}{c|}}\n\\toprule\n"
        + lines("$ & $", "${}$ \\\\[2pt] \\hline\n")(rows)
        + "\\end{tabular}\n\\caption{The contexts,\n  such as $XX$ {\\em and} $YY$.}"
        + "\\label{tab:XX}\n\\end{table}\n"
    )


def two_names(rows):
    half = len(rows) // 2
    return f"rows = {rows[:half]!r}; columns = {rows[half:]!r}\n".replace("\\\\", "\\")


def wrapped(rows):
    text = nested("[ ", " ]")([[word.replace(" ", "\0") for word in row] for row in rows])
    return "\n  ".join(textwrap.wrap(f"L := {text};;", 50, break_long_words=False)).replace(
        "\0", " "
    )


LAYOUTS = {
    "commas": lines(","),
    "tabs": lines("\t"),
    "LaTeX rows": lines(" & ", "{} \\\\\n"),
    "LaTeX on one line": lambda rows: (
        "\\begin{pmatrix}" + lines(" & ", "{} \\\\ ")(rows) + "\\end{pmatrix}"
    ),
    "LaTeX, a cell a line": lambda rows: (
        "\\begin{array}{ccc}\n" + lines("\n & ", "{}\n\\\\\n")(rows) + "\\end{array}"
    ),
    "LaTeX table": tabular,
    "LaTeX sets": lines(", ", "$\\{{{}\\}}$,\n"),
    "Python": lambda rows: "contexts = " + nested("[", "]", ",\n    ", "'")(rows),
    "Python tuples": nested("(", ")"),
    "two names": two_names,
    "a name each": lambda rows: "".join(
        f'X{index} = ["{joined}"]\n' for index, joined in enumerate(map('", "'.join, rows))
    ),
    "GAP": wrapped,
    "Magma": lambda rows: "/* all\n of them */ L := " + nested("[* ", " *]", ",\n")(rows) + ";",
    "Mathematica": lambda rows: "(* all *) lines = " + nested("{", "}", quote="")(rows) + ";",
}
# These escape backslashes, so they hold no LaTeX.
DUMPS = {
    "JSON": lambda rows: json.dumps(rows, ensure_ascii=False),
    "indented JSON": lambda rows: json.dumps(rows, indent=2, ensure_ascii=False),
    "JSON object": lambda rows: json.dumps({"contexts": rows}, indent=1, ensure_ascii=False),
    "pprint": lambda rows: pprint.pformat(rows, compact=True, width=max(60, 2 * len(rows[0][0]))),
}


def written(rows, spell, lay_out):
    spellings = {word: spell(word) for word in set().union(*rows)}
    return lay_out([[spellings[word] for word in row] for row in rows])
