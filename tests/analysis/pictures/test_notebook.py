import io
import subprocess
import sys

import pytest
from PIL import Image

from analysis.pictures import draw_shell
from borderalg import Word, decide
from geometry import CapsidRecord, caspar_klug
from tests.analysis.runs import states_of


@pytest.mark.parametrize(
    "make",
    [
        lambda: Word("33334332"),
        lambda: decide("33333"),
        lambda: decide("2355322"),
        lambda: caspar_klug(1, 1),
        lambda: CapsidRecord(caspar_klug(1, 0)),
        lambda: states_of("closed")[30],
        lambda: states_of("closed")[-2].shell,
        lambda: draw_shell(caspar_klug(1, 0)),
    ],
)
def test_values_show_as_pictures(make):
    image = Image.open(io.BytesIO(make()._repr_png_()))
    assert len(image.getcolors(2**24)) > 20


def test_a_value_with_no_useful_picture_leaves_its_repr():
    for value in (Word(""), Word("3^100000"), caspar_klug(20, 0)):
        assert value._repr_png_() is None


def test_a_word_has_its_picture_after_importing_borderalg_alone():
    script = (
        "import sys, borderalg\n"
        "assert not {'numpy', 'matplotlib', 'analysis'} & set(sys.modules)\n"
        "assert borderalg.Word('22222')._repr_png_().startswith(b'\\x89PNG')\n"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
