"""Every explorer draws with its controls at either end of their ranges."""

import pytest

from ssr_sr.course import explorers


@pytest.mark.parametrize("name", [name for name in explorers.__all__ if name != "your_file"])
def test_controls_change_the_picture(name):
    explorer = getattr(explorers, name)
    pictures = []
    for end in (0, -1):
        ends = {key: c.options[end] for key, c in explorer.controls.items() if c.options}
        _, caption, image = explorer.panel(**ends).children
        assert image.value, caption.value
        pictures.append(bytes(image.value))
    assert pictures[0] != pictures[1]


def test_an_uploaded_file_is_charted_or_its_ambiguity_explained():
    rows = "".join(f"{k + 10},{k % 3 + 10}\n" for k in range(40))
    upload = [{"content": memoryview(f"lab,field\n{rows}".encode())}]
    values = {"upload": upload, "columns": "", "median": "0", "more": ""}
    values |= {"detect": "location", "arl0": 500}
    text, picture = explorers.your_file.frame(**values)
    assert "lab" in text and "field" in text and not picture
    text, picture = explorers.your_file.frame(**values | {"columns": "lab - field"})
    assert "upper side" in text and "row" in text and picture
