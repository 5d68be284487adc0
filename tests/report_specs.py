"""Specs that the tests of plots, tables and pages share."""

PATCHES = {
    "title": "16 patches steered to 20 degrees",
    "frequency": "10 GHz",
    "array": {"layout": "linear", "count": 16, "spacing": 0.5},
    "element": {"kind": "patch", "length": "1.186 cm", "width": "0.906 cm"},
    "beam": {"theta": 20, "width_deg": 26},
    "vary": {"amplitude": [0, 1], "phase_deg": [-180, 180]},
    "goal": {"minimize": "sidelobe_db"},
    "limits": {"directivity_dbi": {"min": 16}},
    "null": [{"theta": -40, "depth_db": -60}],
}

PLANE = {
    "array": {"layout": "planar", "count": [4, 4]},
    "element": {"kind": "cosine"},
    "beam": {"theta": 20, "phi": 60, "width_deg": 70},
    "vary": {"amplitude": [0, 1]},
    "goal": {"maximize": "directivity_dbi"},
    "limits": {"sidelobe_db": {"max": -12}},
    "mask": [{"theta": [60, 80], "phi": [150, 200], "max_db": -15}],
}

YAGI = {
    "frequency": "300 MHz",
    "band": ["303 MHz", "297 MHz"],
    "array": {"layout": "linear", "count": 3, "spacing": 0.2},
    "element": {
        "kind": "wire",
        "length": [0.5, 0.47, 0.44],
        "radius": 0.001,
        "axis": "y",
        "driven": [2],
    },
    "beam": {"theta": 90, "region": "azimuth"},
    "limits": {"active_vswr": {"max": 3}},
}


def line(count=8, **tables):
    return {"array": {"layout": "linear", "count": count}, "beam": {}} | tables
