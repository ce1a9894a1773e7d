from edgethresh.methods.catalogue import METHODS

GLOBAL_METHODS = [method for method in METHODS.values() if method.family == "global"]
LOCAL_METHODS = [method for method in METHODS.values() if method.family == "local"]
GREY_METHODS = {name: method for name, method in METHODS.items() if method.family != "colour"}
