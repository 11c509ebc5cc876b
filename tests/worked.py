"""The teacher's solutions, as a student would type them into the answer cells."""

import json
import re


def worked_answers(chapter):
    """Return the source that answers each exercise, by the id of its answer cell."""
    cells, answers = json.loads(chapter.read_bytes())["cells"], {}
    for answer, solution in zip(cells, cells[2:], strict=False):
        if "solution" in solution["metadata"].get("tags", ()):
            name = re.match(r"(?:def )?(\w+)", answer["source"][0])[1]
            work = "".join(solution["source"])
            answers[answer["id"]] = work[work.index("def _():") :] + f"\n\n{name} = _()"
    return answers
