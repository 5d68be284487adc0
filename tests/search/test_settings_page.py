import re

from beamsmith.solve.methods import METHODS
from beamsmith.solve.settings import Choice, Number
from support import ROOT


def test_the_manual_lists_every_setting_with_its_default():
    page = (ROOT / "docs" / "searches.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\|[^|]*\|[^|]*\| `(\w+)` \| `?([^|`]*)`? \|[^|]*\|$", page, re.MULTILINE)

    def default(setting):
        if isinstance(setting, Number):
            return f"{setting.default:g}"
        return setting.default if isinstance(setting, Choice) else ""

    settings = [item for method in METHODS.values() for item in method.settings.items()]
    assert listed == [(name, default(setting)) for name, setting in settings]
