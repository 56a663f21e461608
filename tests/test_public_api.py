import re
from pkgutil import resolve_name

from tests.public_api import PAGE, PIN, page, pin


def test_the_public_surface_is_the_pinned_one():
    """A line may be added to the pin, but a released one must keep working."""
    assert pin().splitlines() == PIN.read_text(encoding="utf-8").splitlines()


def test_the_reference_page_is_current():
    assert page() == PAGE.read_text(encoding="utf-8")


def test_every_function_in_the_map_of_the_paper_exists():
    text = (PAGE.parent / "paper-map.md").read_text(encoding="utf-8")
    names = re.findall(r"`((?:borderalg|geometry|growth|analysis)\.[\w.]+)`", text)
    assert len(names) > 40
    for name in names:
        assert resolve_name(name) is not None
