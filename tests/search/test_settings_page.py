import pytest

from beamsmith.solve.methods import METHODS, NSGA2
from beamsmith.solve.settings import Choice, Number
from support import ROOT


def row(name, setting):
    default = allowed = ""
    if isinstance(setting, Number):
        default, allowed = f"{setting.default:g}", f"{setting.least:g} to {setting.most:g}"
        allowed += ", whole" * isinstance(setting.default, int)
    elif isinstance(setting, Choice):
        default, allowed = f"`{setting.default}`", ", ".join(f"`{x}`" for x in setting.options)
    return f"| `{name}` | {default} | {allowed} | {setting.meaning} |"


@pytest.mark.parametrize(
    ("page", "methods"), [("searches.md", METHODS.values()), ("tradeoff.md", [NSGA2])]
)
def test_the_manual_lists_every_setting(page, methods):
    lines = iter((ROOT / "docs" / page).read_text(encoding="utf-8").splitlines())
    for wanted in (row(*item) for method in methods for item in method.settings.items()):
        assert any(wanted in line for line in lines), wanted
