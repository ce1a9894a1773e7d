"""Every method by name. Loads no NumPy, Numba or OpenCV."""

from edgethresh.errors import SettingError, suggest
from edgethresh.methods.auto_catalogue import AUTO
from edgethresh.methods.global_catalogue import GLOBAL_METHODS
from edgethresh.methods.local_catalogue import LOCAL_METHODS
from edgethresh.methods.method import Method

DEFAULT_METHOD = AUTO.name
METHODS = {method.name: method for method in (AUTO, *GLOBAL_METHODS, *LOCAL_METHODS)}
_SPELLINGS = METHODS | {alias: method for method in METHODS.values() for alias in method.aliases}


def find_method(name: object) -> Method:
    if not isinstance(name, str) or name not in _SPELLINGS:
        raise SettingError(f"There is no method {name!r}. {suggest(name, _SPELLINGS)}", "method")
    return _SPELLINGS[name]
