"""The settings of a run as a whole."""

from edgethresh.settings.setting import Setting

TOKEN_VARIABLE = "EDGETHRESH_TOKEN"

FRAMES = Setting("frames", "int", None, "Stop after this many frames.", 1)
BUDGET = Setting(
    "budget_ms", "float", None, "Time allowed for one frame. Default: the frame period.", 0.001, 3_600_000
)
ON_OVERRUN = Setting(
    "on_overrun",
    "choice",
    "skip",
    "Past the budget, go on with the newest frame, or also step down to cheaper settings.",
    choices=("skip", "degrade"),
)
OUTPUT_SETTINGS = (
    FRAMES,
    Setting("overwrite", "bool", False, "Replace earlier results, which are otherwise kept."),
    Setting(
        "rotate_mb",
        "float",
        None,
        "Keep each recording under this many megabytes by deleting its oldest part.",
        0.01,
        1e9,
    ),
)
REAL_TIME_SETTINGS = (
    BUDGET,
    ON_OVERRUN,
    Setting("cpus", "text", None, "Run on these processors alone, as in 3 or 2,3 or 1-3."),
    Setting("priority", "int", None, "Real-time (SCHED_FIFO) priority of the loop, 1 to 99.", 1, 99),
)
HTTP_SETTINGS = (
    Setting("http", "text", None, "Serve the tuning page, /healthz and /metrics. A port alone is loopback."),
    Setting("token", "text", None, f"Needed for any other address. Also read from {TOKEN_VARIABLE}."),
)

RUN_SETTINGS = {setting.name: setting for setting in (*OUTPUT_SETTINGS, *REAL_TIME_SETTINGS, *HTTP_SETTINGS)}
