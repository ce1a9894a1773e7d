"""Prints a Markdown table row by row, and notes which rows miss their limit."""


class Table:
    def __init__(self, *headings):
        self.missed = []
        print("\n| " + " | ".join(headings) + " |\n" + "|---" * len(headings) + "|")

    def row(self, work, figures, least=None, most=None, digits=1):
        """Prints a row. The limits `least` and `most` apply to its first figure."""
        if (least is not None and figures[0] < least) or (most is not None and figures[0] > most):
            self.missed.append(f"{work} (limit {most if least is None else least:g})")
        print("| " + " | ".join([work, *(f"{figure:.{digits}f}" for figure in figures)]) + " |", flush=True)
