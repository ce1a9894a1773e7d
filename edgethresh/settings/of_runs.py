"""These settings apply to a run as a whole."""

from edgethresh.settings.setting import Setting

TOKEN_VARIABLE = "EDGETHRESH_TOKEN"

FRAMES = Setting("frames", "int", None, "Stop after this many frames.", 1)
BUDGET = Setting(
    "budget_ms",
    "float",
    None,
    "Allow this many milliseconds for each frame. The default is the frame period.",
    0.001,
    3_600_000,
)
ON_OVERRUN = Setting(
    "on_overrun",
    "choice",
    "skip",
    "When a frame overruns the budget, skip to the newest frame, or also degrade to cheaper settings.",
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
    Setting("cpus", "text", None, "Run only on these processors, as in 3 or 2,3 or 1-3."),
    Setting(
        "priority", "int", None, "Run the loop at this real-time (SCHED_FIFO) priority, from 1 to 99.", 1, 99
    ),
)
HTTP_SETTINGS = (
    Setting(
        "http",
        "text",
        None,
        "Serve the tuning page, /healthz and /metrics. A port alone serves only this machine.",
    ),
    Setting(
        "token", "text", None, f"Other machines need this token to use --http. {TOKEN_VARIABLE} also sets it."
    ),
)

RUN_SETTINGS = {setting.name: setting for setting in (*OUTPUT_SETTINGS, *REAL_TIME_SETTINGS, *HTTP_SETTINGS)}
